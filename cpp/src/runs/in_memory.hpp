// Runs analyses on samples that are all in memory.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "selection/analysis.hpp"

namespace vibshock::detail {

/// What to compute, and of which form of the signal.
struct Job {
  Request request;
  Conditioning conditioning;  // its channel count, levels and means are filled in
  std::int64_t lead_in = 0;
  bool remove_mean = false;
  std::uint64_t budget = default_budget;

  static Job from(const Options& options);
  /// The job that finds the means which this one removes.
  static Job for_means(bool omit_non_finite);
};

/// The mean of each channel.
std::vector<double> means_of(const Frames& frames, bool omit_non_finite,
                             const Execution& execution);

/// A feed at the start of the frames, with its levels and means found.
Feed open_feed(const Job& job, const Frames& frames, const Execution& execution);

/// Takes a feed of the job to the start of other frames, with its levels found.
void restart_feed(Feed& feed, const Job& job, const Frames& frames);

/// Takes each outcome with its number. May be called from several threads at once.
using Deliver = std::function<void(std::size_t, const Outcome&)>;

/// Analyses each output.
void analyze_frames(const Job& job, const Frames& frames, const Execution& execution,
                    const Deliver& deliver);

/// Numbers the outputs of each whole window in turn. A filter starts anew in each.
void analyze_windows(const Job& job, const Frames& frames, std::int64_t window, std::int64_t hop,
                     const Execution& execution, const Deliver& deliver);

inline std::int64_t window_count(std::int64_t frames, std::int64_t window, std::int64_t hop) {
  return frames < window ? 0 : (frames - window) / hop + 1;
}

}  // namespace vibshock::detail
