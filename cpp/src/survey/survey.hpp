// One pass that reduces signals for plots, the list of shocks and the paper's other candidates.
#pragma once

#include <cstdint>
#include <vector>

#include "feed/feed.hpp"
#include "sums/histogram.hpp"
#include "survey/shocks.hpp"
#include "survey/staircase.hpp"
#include "survey/timeline.hpp"

namespace vibshock::detail {

/// Each part is left out while its setting is zero or empty. Levels are per output, as stored.
struct SurveyPlan {
  std::int64_t bucket_frames = 0;
  bool histogram = false;
  std::vector<double> shock_levels;
  std::int64_t shock_gap = 1;
  std::size_t largest_shocks = 0;
  std::vector<double> count_levels;  // the samples below these are counted
  std::vector<double> staircase_rms;
  /// The timeline and the shocks keep their time axis, and take omitted samples as zero.
  bool omit_non_finite = false;
};

struct Findings {
  std::int64_t count = 0;
  double peak = 0;
  Timeline timeline;
  ShockList shocks;
  std::int64_t below = 0;
  Staircase staircase;
};

class Survey {
 public:
  Survey(SurveyPlan plan, Feed feed);

  void add(const Frames& frames, const Execution& execution);

  [[nodiscard]] const Feed& feed() const { return feed_; }
  [[nodiscard]] const Findings& findings(std::size_t output) const { return findings_.at(output); }
  [[nodiscard]] Histogram histogram(std::size_t output) const;

 private:
  class TaskSink;
  [[nodiscard]] Findings blank(std::size_t output) const;

  SurveyPlan plan_;
  Feed feed_;
  std::vector<Limits> count_limits_;
  std::vector<Findings> findings_;
  std::vector<std::vector<Histogram>> histograms_;  // per thread and output
};

}  // namespace vibshock::detail
