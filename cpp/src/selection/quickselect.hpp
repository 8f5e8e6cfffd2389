// Selection by energy among magnitudes that are held in memory. Signs are ignored.
#pragma once

#include <cstdint>
#include <span>

#include "base/block.hpp"
#include "base/numeric.hpp"
#include "sums/summary.hpp"

namespace vibshock::detail {

/// A closed range of magnitudes that should hold the crossing.
struct Bracket {
  double low = smallest_positive, high = largest_finite;
  double share = 1;  // of the samples, expected strictly inside

  void fields(auto& archive) { archive(low, high, share); }
};

/// Any number of samples, a range that holds their magnitudes, and their energy in the unit of the
/// target's value. Those that are not finite are passed over.
struct Held {
  Block samples;
  double low, high, energy;
};

/// The first of the sorted magnitudes at which their energy reaches `target`, or the last if none
/// does. In linear time. `room` is for as many samples and `pack_margin` more.
Crossing select_crossing(const Held& held, const Energy& target, double* room);

// Guesses from a random sample of the magnitudes. They miss about one time in 5,000, so whoever
// uses them must check.

/// For a known target among `population` samples.
Bracket guess_bracket(std::span<const double> sample, std::int64_t population,
                      const Energy& target);
/// For a share of a total that is not known yet, and that shocks outside the sample may change.
Bracket guess_bracket(std::span<const double> sample, double threshold);
/// For shocks that the sample has missed.
Bracket far_above(std::span<const double> sample);

}  // namespace vibshock::detail
