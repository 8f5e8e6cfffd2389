// Small numerical tools: compensated sums, power-of-two scaling and the order of magnitudes.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace vibshock::detail {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double largest_finite = std::numeric_limits<double>::max();
constexpr double smallest_positive = std::numeric_limits<double>::denorm_min();

constexpr double real(std::integral auto count) { return static_cast<double>(count); }

constexpr double median_of(double a, double b, double c) {
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

/// value * 2^places. Ordinary signals are not scaled, and short ones would feel the call.
inline double shifted(double value, int places) {
  return places == 0 ? value : std::ldexp(value, places);
}

/// A sum that keeps its rounding errors (Knuth's two-sum), so its error does not grow with length.
struct Sum {
  double high = 0, low = 0;

  void add(double term) {
    const double sum = high + term;
    const double absorbed = sum - high;
    low += (high - (sum - absorbed)) + (term - absorbed);
    high = sum;
  }
  void add(const Sum& other) {
    add(other.high);
    low += other.low;
  }
  void multiply(double factor) {
    high *= factor;
    low *= factor;
  }
  void shift(int binary_places) {
    high = std::ldexp(high, binary_places);
    low = std::ldexp(low, binary_places);
  }
  [[nodiscard]] double value() const { return high + low; }

  void fields(auto& archive) { archive(high, low); }
};

/// Magnitudes order as their bit patterns do.
inline std::uint64_t key_of(double magnitude) {
  return std::bit_cast<std::uint64_t>(std::abs(magnitude));
}
inline double magnitude_of(std::uint64_t key) { return std::bit_cast<double>(key); }
inline double just_above(double magnitude) { return magnitude_of(key_of(magnitude) + 1); }
inline double just_below(double magnitude) { return magnitude_of(key_of(magnitude) - 1); }

/// Samples are divided by 2 to this power, which keeps their eighth powers in range. It is 0 for
/// peaks within 2^±64, so ordinary signals are never scaled.
inline int exponent_for(double peak) {
  if (key_of(peak) == 0) return 0;
  const int octave = static_cast<int>(key_of(peak) >> 52U) - 1023;
  return std::clamp(octave / 64 * 64, -960, 960);
}

/// 2^-exponent, for exponents from -1022 to 1022.
inline double scale_for(int exponent) {
  return magnitude_of(static_cast<std::uint64_t>(1023 - exponent) << 52U);
}

/// A sum of squares of any size: value * 4^exponent.
struct Energy {
  double value = 0;
  int exponent = 0;

  /// The value for samples that are divided by 2^other_exponent instead.
  [[nodiscard]] double at(int other_exponent) const {
    return shifted(value, 2 * (exponent - other_exponent));
  }

  /// That fraction of the energy, unscaled if it is of an ordinary size, or else with a value
  /// near 1.
  [[nodiscard]] Energy share(double fraction) const {
    const double plain = value * fraction;
    if (exponent == 0 && plain > 0x1p-100 && plain < 0x1p100) return {plain, 0};
    int own = 0, others = 0;
    const double product = std::frexp(value, &own) * std::frexp(fraction, &others);
    const int octaves = own + others + 2 * exponent;
    const int result = std::clamp(octaves / 2, -1022, 1022);
    return {std::max(std::ldexp(product, octaves - 2 * result), 0x1p-1000), result};
  }
};

/// What summing a block has shown, which can spare a second look at it.
struct Gist {
  std::size_t count = 0;
  double peak = 0;
  Energy energy;
};

/// A fixed pseudo-random number below `limit` for each index (the SplitMix64 finaliser).
inline std::uint64_t scatter(std::uint64_t index, std::uint64_t limit) {
  std::uint64_t bits = (index + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return limit >> 32U == 0 ? (bits >> 32U) * limit >> 32U : bits % limit;
}

}  // namespace vibshock::detail
