// Tells what a signal was doing when its recording began from the shocks that came after.
// The factors here are odd numbers, so that quantised samples do not tie with them.
#pragma once

#include <cstddef>
#include <span>

namespace vibshock::detail {

/// How many samples come before the signal leaves a state of rest; all, if it begins in none.
std::size_t resting_length(std::span<const double> samples);

/// The level of some samples, but for their shocks.
struct Baseline {
  double mean;
  double tapered_mean;      // the better one for a tone, whose broken last cycle it ignores
  std::size_t first_shock;  // the number of samples if there is none
};

Baseline baseline_of(std::span<const double> samples);

}  // namespace vibshock::detail
