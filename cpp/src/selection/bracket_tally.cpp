#include "selection/bracket_tally.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/block.hpp"
#include "base/dispatch.hpp"
#include "base/float_mode.hpp"

namespace vibshock::detail {

Bin Bin::of_ties(double magnitude, std::int64_t count) {
  const double scaled = magnitude * scale_for(exponent_for(magnitude));
  return {count, magnitude, magnitude, {real(count) * scaled * scaled}};
}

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

void BracketTally::reserve(double factor, std::int64_t frames) {
  const double expected = std::min(factor * bracket.share, 1.0) * real(frames);
  inside.reserve(static_cast<std::size_t>(std::min(expected, real(capacity))));
}

void BracketTally::add(const Block& block, double* buffer) {
  // About as many samples in the bracket as expected are kept, and their ties are taken out later,
  // in bulk. Many more are probably ties, which are better never packed.
  const bool is_point = bracket.low == bracket.high;
  const auto few =
      is_point ? 0 : static_cast<std::size_t>((1.0 / 32 + 1.5 * bracket.share) * block_size);
  const Split closed = kernels().split(block, closed_, scale_for(exponent()), few, buffer);
  below += static_cast<std::int64_t>(closed.below);
  energy_below.add(closed.energy_below);
  std::size_t packed = closed.inside;
  if (closed.inside > few) {
    const Split open = is_point ? Split{closed.below + closed.inside, 0, 0}
                                : kernels().split(block, open_, 0, block_size, buffer);
    count_ties(closed, open);
    packed = open.inside;
  }
  if (block.is_double) {
    inside.insert(inside.end(), buffer, buffer + packed);
  } else {
    const auto* floats = reinterpret_cast<const float*>(buffer);
    inside.insert(inside.end(), floats, floats + packed);
  }
}

bool BracketTally::add_below(const Gist& gist) {
  // At another scale, the energy may have lost digits that count here.
  if (gist.peak >= bracket.low || gist.energy.exponent != exponent()) return false;
  below += static_cast<std::int64_t>(gist.count);
  energy_below.add(gist.energy.value);
  return true;
}

void BracketTally::add_below(std::int64_t count, const Energy& energy) {
  below += count;
  energy_below.add(energy.at(exponent()));
}

void BracketTally::add_ties(double magnitude, std::int64_t count) {
  if (count == 0 || magnitude > bracket.high) return;
  if (magnitude < bracket.low) return add_below(count, Bin::of_ties(magnitude, count).total());
  (magnitude == bracket.low ? at_low : at_high) += count;
}

void BracketTally::count_ties(const Split& closed, const Split& open) {
  const std::size_t tied_low = open.below - closed.below;
  at_low += static_cast<std::int64_t>(tied_low);
  at_high += static_cast<std::int64_t>(closed.inside - tied_low - open.inside);
}

void BracketTally::settle() {
  const FloatMode mode(Underflow::flush);
  std::size_t size = 0;
  for (std::size_t i = 0; i < inside.size(); i += block_size) {
    const Block block = block_of(&inside[i], std::min(block_size, inside.size() - i));
    const Split open = kernels().split(block, open_, 0, block_size, &inside[size]);
    count_ties({0, block.size, 0}, open);
    (void)inside_sums.add(block_of(&inside[size], open.inside));
    size += open.inside;
  }
  inside.resize(size);
}

void BracketTally::merge(const BracketTally& other) {
  below += other.below;
  at_low += other.at_low;
  at_high += other.at_high;
  energy_below.add(other.energy_below);
  const std::size_t size = inside.size() + other.inside.size();
  if (bins.empty() && other.bins.empty() && size <= capacity) {
    inside.insert(inside.end(), other.inside.begin(), other.inside.end());
    inside_sums.merge(other.inside_sums);
    return;
  }
  inside_sums = {};
  add_to_bins(std::exchange(inside, {}));
  add_to_bins(other.inside);
  for (std::size_t i = 0; i < other.bins.size(); ++i) bins.at(i).merge(other.bins[i]);
}

void BracketTally::absorb(BracketTally& other) {
  const bool is_first = inside.capacity() == 0 && bins.empty() && other.bins.empty();
  if (is_first && other.inside.size() <= capacity) inside.swap(other.inside);
  merge(other);
}

void BracketTally::add_to_bins(const std::vector<double>& magnitudes) {
  const std::uint64_t most_bins = std::clamp<std::uint64_t>(capacity / 5, 16, 1U << 18U);
  const std::uint64_t first = key_of(bracket.low), span = key_of(bracket.high) - first;
  const auto shift = std::bit_width(span / most_bins);
  bins.resize((span >> shift) + 1);
  for (const double sample : magnitudes) {
    const double magnitude = std::abs(sample);
    bins[(key_of(magnitude) - first) >> shift].merge(Bin::of_ties(magnitude, 1));
  }
}

}  // namespace vibshock::detail
