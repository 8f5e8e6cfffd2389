// How strongly a sensor vibrates in each short interval: the spread of its samples about their own
// mean. That needs no filter, and ignores gravity.
#pragma once

#include <cstdint>
#include <vector>

#include "base/block.hpp"
#include "sums/moment_sums.hpp"
#include "vibshock/options.hpp"

namespace vibshock::detail {

struct ActivityPlan {
  std::int64_t interval = 1;  // in frames
  std::vector<double> gains;  // per channel; one of 0 is not read
  /// Looks only at a few samples, from one third of each interval.
  bool subsample = false;
  bool omit_non_finite = false;
};

struct Interval {
  double level;  // the root of the channels' summed variances
  double drift;  // how far the vector of their means has moved since the last interval
  double mean;   // summed over the channels
};

class Activity {
 public:
  explicit Activity(ActivityPlan plan);

  /// Returns the intervals that the frames complete.
  std::vector<Interval> add(const Frames& frames, const Execution& execution);
  /// Ends the interval that is open.
  Interval close();

 private:
  [[nodiscard]] bool sum_up(Frames part, std::int64_t number, MomentSums* sums) const;

  ActivityPlan plan_;
  std::int64_t position_ = 0;
  std::vector<MomentSums> open_;
  std::vector<double> last_means_;
};

}  // namespace vibshock::detail
