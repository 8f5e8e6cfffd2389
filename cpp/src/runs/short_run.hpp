// Analyses short frames of one shape again and again, and sets up only once.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "runs/in_memory.hpp"
#include "selection/short_scan.hpp"

namespace vibshock::detail {

/// Whether windows overlap so far that it pays to sum each hop once, and merge those sums.
bool shares_sums(const Job& job, std::int64_t window, std::int64_t hop);

class ShortRun {
 public:
  /// With a `hop`, the frames are windows that share their sums.
  ShortRun(const Job& job, const Frames& shape, std::int64_t hop = 0);

  /// Valid until the next call.
  std::span<Outcome> analyze(const Frames& frames);

 private:
  struct Hop {
    const Samples* channels = nullptr;
    std::int64_t first = 0;
    std::vector<Summary> summaries;
  };

  void merge_hops(const Frames& window);

  Job job_;
  std::int64_t hop_;
  Feed feed_;
  Feed::Workspace workspace_;
  std::vector<Outcome> outcomes_;
  ShortScan scan_;
  std::unique_ptr<ShortRun> means_, hop_sums_, rest_sums_;
  std::vector<Hop> hops_;  // the latest, in a ring
};

}  // namespace vibshock::detail
