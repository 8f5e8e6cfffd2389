#include "bracket_tally.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "block.hpp"
#include "dispatch.hpp"

namespace vibshock::detail {

void Bin::merge(const Bin& other) {
  if (other.count == 0) return;
  Sum added = other.energy;
  if (const int change = exponent_for(other.largest) - exponent_for(largest); change != 0) {
    if (other.largest > largest) {
      energy.shift(-2 * change);
    } else {
      added.shift(2 * change);
    }
  }
  energy.add(added);
  count += other.count;
  smallest = std::min(smallest, other.smallest);
  largest = std::max(largest, other.largest);
}

BracketTally::BracketTally(const Bracket& range, std::uint64_t most_kept)
    : bracket(range),
      capacity(most_kept),
      closed_(limits_of(range.low, range.high)),
      open_(limits_of(just_above(range.low), std::max(range.low, just_below(range.high)))) {}

int BracketTally::exponent() const {
  return bracket.low > smallest_positive ? exponent_for(bracket.low) : 0;
}

void BracketTally::add(const Block& block, double* buffer) {
  // Few samples in the bracket are packed, and their ties then found among just those. Many are
  // probably ties, which are better never packed.
  const bool is_point = bracket.low == bracket.high;
  const std::size_t few = is_point ? 0 : block_size / 16;
  const Split outer = kernels().split(block, closed_, scale_for(exponent()), few, buffer);
  below += static_cast<std::int64_t>(outer.below);
  energy_below.add(outer.energy_below);
  if (is_point) at_low += static_cast<std::int64_t>(outer.inside);
  if (is_point || outer.inside == 0) return;

  Block packed = block_of(buffer, outer.inside);
  packed.is_double = block.is_double;
  const bool is_packed = outer.inside <= few;
  const Split inner = kernels().split(is_packed ? packed : block, open_, 1, block_size, buffer);
  const std::size_t tied_low = inner.below - (is_packed ? 0 : outer.below);
  at_low += static_cast<std::int64_t>(tied_low);
  at_high += static_cast<std::int64_t>(outer.inside - tied_low - inner.inside);
  if (block.is_double) {
    inside.insert(inside.end(), buffer, buffer + inner.inside);
  } else {
    const auto* floats = static_cast<const float*>(packed.data);
    inside.insert(inside.end(), floats, floats + inner.inside);
  }
}

void BracketTally::merge(const BracketTally& other) {
  below += other.below;
  at_low += other.at_low;
  at_high += other.at_high;
  energy_below.add(other.energy_below);
  const std::size_t size = inside.size() + other.inside.size();
  if (bins.empty() && other.bins.empty() && size <= capacity) {
    inside.insert(inside.end(), other.inside.begin(), other.inside.end());
    return;
  }
  add_to_bins(std::exchange(inside, {}));
  add_to_bins(other.inside);
  for (std::size_t i = 0; i < other.bins.size(); ++i) bins.at(i).merge(other.bins[i]);
}

void BracketTally::add_to_bins(const std::vector<double>& magnitudes) {
  const std::uint64_t most_bins = std::clamp<std::uint64_t>(capacity / 5, 16, 1U << 18U);
  const std::uint64_t first = key_of(bracket.low), span = key_of(bracket.high) - first;
  const auto shift = std::bit_width(span / most_bins);
  bins.resize((span >> shift) + 1);
  for (const double sample : magnitudes) {
    const double magnitude = std::abs(sample);
    const double scaled = magnitude * scale_for(exponent_for(magnitude));
    bins[(key_of(magnitude) - first) >> shift].merge({1, magnitude, magnitude, {scaled * scaled}});
  }
}

}  // namespace vibshock::detail
