// The exact analysis of signals that can be read more than once. It plans a pass, learns from the
// tally, and plans again until every answer is certain. Arrays, files and clusters differ only in
// who runs the passes.
#pragma once

#include <cstdint>
#include <vector>

#include "selection/scan.hpp"
#include "selection/search.hpp"

namespace vibshock::detail {

/// The magnitudes that an analysis may keep, over all its outputs: 20 MB.
constexpr std::uint64_t default_budget = 2'500'000;

/// What is known of one output in the end.
struct Outcome {
  Summary summary;
  Crossing crossing;
  double gain = 1;

  [[nodiscard]] Metrics metrics(const Request& request) const {
    return summary.metrics(request.k, crossing, gain);
  }
};

class Analysis {
 public:
  /// Of the next `frames` frames of the feed.
  Analysis(const Request& request, Feed feed, std::int64_t frames,
           std::uint64_t budget = default_budget);

  /// Draws the random sample from all the frames ahead of the first pass, which then usually is
  /// the only one. Does nothing behind a filter, which cannot jump.
  void preview(const Frames& frames, const Execution& execution);

  /// Adds the next frames of this pass; `finish_pass` follows the last.
  void add(const Frames& frames, const Execution& execution);
  void finish_pass();
  /// Ends a pass that was run elsewhere, from `plan`.
  void finish_pass(Tally tally);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const Feed& feed() const { return feed_; }
  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] int passes() const { return passes_; }
  [[nodiscard]] const std::vector<Outcome>& outcomes() const { return outcomes_; }

 private:
  [[nodiscard]] std::int64_t stratum_for(double factor) const;
  void begin_pass();

  Feed start_, feed_;
  std::int64_t frames_;
  std::uint64_t capacity_;  // of each output
  Plan plan_;
  Tally tally_;
  std::vector<std::vector<double>> samples_;
  std::vector<Search> searches_;
  std::vector<Outcome> outcomes_;
  int passes_ = 0;
  bool done_ = false;
};

}  // namespace vibshock::detail
