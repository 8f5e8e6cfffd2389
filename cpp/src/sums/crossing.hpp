// Where the sorted energy reaches the threshold: what the exact search and the histogram share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/numeric.hpp"

namespace vibshock::detail {

/// Sorted sample n_low + 1.
struct Crossing {
  std::int64_t n_low = 0;
  double level = 0;
};

/// The energy that the partial sums must stay below. It is a hair less than the threshold's, so
/// that a partial sum which equals that is never let through by rounding.
inline Energy target_of(const Energy& total, double threshold) {
  Energy target = total.share(threshold);
  target.value *= 1 - 2e-13;
  return target;
}

/// How many of `count` equal samples stay strictly below the `remaining` energy, leaving at least
/// one to reach it.
inline std::int64_t count_short_of(double remaining, double power, std::int64_t count) {
  const double fitting = std::ceil(remaining / power) - 1;
  return fitting > 0 ? static_cast<std::int64_t>(std::min(fitting, real(count - 1))) : 0;
}

}  // namespace vibshock::detail
