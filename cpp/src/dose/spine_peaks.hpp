// The largest value of each positive stretch of one signal, and the sum of their sixth powers.
#pragma once

#include <cstdint>
#include <span>

#include "vibshock/dose.hpp"

namespace vibshock::detail {

class SpinePeaks {
 public:
  /// A `gain` below 0 turns the signal over.
  explicit SpinePeaks(double gain) : sign_(gain < 0 ? -1 : 1) {}

  /// Takes filtered samples, which the caller has found to be finite, and so returns true.
  bool add(std::span<const double> samples);
  /// Adds the samples that follow these.
  void append(const SpinePeaks& later);

  [[nodiscard]] SpineDose dose(double gain, std::int64_t counted, double sample_rate) const;

 private:
  void end_stretch();
  void add_peaks(double largest, double relative_sum);

  double sign_;
  bool has_ended_one_ = false;
  double first_ = 0, open_ = 0;  // the peaks at either end, which other parts may still raise
  double largest_ = 0, relative_sum_ = 0;  // of those between: the sum of (A / largest)⁶
};

}  // namespace vibshock::detail
