// What one pass finds out about a bracket: the count and energy below it, the ties at its two
// ends, and the magnitudes strictly inside. Those are kept while they fit, and binned after that.
#pragma once

#include <cstdint>
#include <vector>

#include "selection/quickselect.hpp"
#include "simd/kernels.hpp"

namespace vibshock::detail {

/// Its energy is of samples divided by 2^exponent_for(largest).
struct Bin {
  std::int64_t count = 0;
  double smallest = largest_finite, largest = 0;
  Sum energy;

  static Bin of_ties(double magnitude, std::int64_t count);
  /// The gist's energy is at the scale of its own peak.
  static Bin of(const Gist& gist) {
    return {static_cast<std::int64_t>(gist.count), 0, gist.peak, {gist.energy.value}};
  }

  [[nodiscard]] Energy total() const { return {energy.value(), exponent_for(largest)}; }
  void merge(const Bin& other);
  void fields(auto& archive) { archive(count, smallest, largest, energy); }
};

/// The energy below a bracket that begins at `low` is of samples divided by 2 to this power.
inline int exponent_below(double low) { return low > smallest_positive ? exponent_for(low) : 0; }

struct BracketTally {
  Bracket bracket;
  std::uint64_t capacity = 0;  // of `inside`; the bins take no more room than that
  std::int64_t below = 0, at_low = 0, at_high = 0;
  Sum energy_below;
  std::vector<double> inside;  // with their signs
  PowerSums inside_sums;
  std::vector<Bin> bins;  // in ascending order

  BracketTally() = default;
  BracketTally(const Bracket& range, std::uint64_t most_kept);

  /// Makes room for `factor` times the magnitudes that are expected among that many frames.
  void reserve(double factor, std::int64_t frames);
  /// Passes over samples that are not finite. `buffer` has room for a block.
  void add(const Block& block, double* buffer);
  /// Adds a block by its gist alone, and returns true, if all of it lies below the bracket.
  [[nodiscard]] bool add_below(const Gist& gist);
  void add_below(std::int64_t count, const Energy& energy);
  /// Adds equal magnitudes that do not lie strictly inside.
  void add_ties(double magnitude, std::int64_t count);
  /// Follows the last `add`, once.
  void settle();
  void merge(const BracketTally& other);
  /// The same, which may take the magnitudes instead of copying them.
  void absorb(BracketTally& other);

  [[nodiscard]] int exponent() const { return exponent_below(bracket.low); }
  /// What `add` will split a block by, if at the usual scale; or null.
  [[nodiscard]] const Limits* plain_limits() const { return exponent() == 0 ? &closed_ : nullptr; }
  /// The totals of `inside`.
  [[nodiscard]] Bin kept() const {
    return {inside_sums.count, 0, inside_sums.peak, inside_sums.energy};
  }

  void fields(auto& archive) {
    archive(bracket, capacity, below, at_low, at_high, energy_below, inside, inside_sums, bins);
  }

 private:
  void count_ties(const Split& closed, const Split& open);
  void add_to_bins(const std::vector<double>& magnitudes);

  Limits closed_{}, open_{};
};

}  // namespace vibshock::detail
