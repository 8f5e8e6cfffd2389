#include "dose/spine_peaks.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numeric.hpp"

namespace vibshock::detail {

bool SpinePeaks::add(std::span<const double> samples) {
  for (const double sample : samples) {
    if (const double upwards = sign_ * sample; upwards > 0) {
      open_ = std::max(open_, upwards);
    } else if (open_ > 0 || !has_ended_one_) {
      end_stretch();
    }
  }
  return true;
}

void SpinePeaks::append(const SpinePeaks& later) {
  if (later.has_ended_one_) {
    open_ = std::max(open_, later.first_);
    end_stretch();
    add_peaks(later.largest_, later.relative_sum_);
  }
  open_ = std::max(open_, later.open_);
}

void SpinePeaks::end_stretch() {
  const double peak = std::exchange(open_, 0);
  if (std::exchange(has_ended_one_, true)) {
    add_peaks(peak, 1);
  } else {
    first_ = peak;
  }
}

void SpinePeaks::add_peaks(double largest, double relative_sum) {
  if (largest > largest_) {
    std::swap(largest, largest_);
    std::swap(relative_sum, relative_sum_);
  }
  if (largest == 0) return;
  const double ratio = largest / largest_, cube = ratio * ratio * ratio;
  relative_sum_ += relative_sum * cube * cube;
}

SpineDose SpinePeaks::dose(double gain, std::int64_t counted, double sample_rate) const {
  SpinePeaks all = *this;
  all.add_peaks(first_, 1);
  all.add_peaks(open_, 1);
  const double peak = all.largest_ * std::abs(gain);
  return {1.07 * peak * std::pow(all.relative_sum_, 1.0 / 6), peak, real(counted) / sample_rate};
}

}  // namespace vibshock::detail
