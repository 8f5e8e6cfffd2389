// Kernels that find the crossing among samples that are all at hand.
#pragma once

#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

/// Sums the powers up to a level in the samples' own type, which is quick and not exact.
template <class T>
class RoughEnergy {
 public:
  /// Of at least one vector of samples.
  VIBSHOCK_INLINE RoughEnergy(const T* x, std::size_t size) : x_(x), size_(size) {
    const auto counted = static_cast<T>(static_cast<int>(lanes<T> - size % lanes<T>));
    tail_ = keep(splat<V>(counted) <= lane_numbers<T>(), read<V>(x + size - lanes<T>));
  }

  [[nodiscard]] VIBSHOCK_INLINE double up_to(double power) const {
    const V limit = splat<V>(static_cast<T>(power));
    const auto part = [&](V sample) {
      const V square = sample * sample;
      return keep(square <= limit, square);
    };
    V sums[4] = {part(tail_), {}, {}, {}};
    std::size_t i = 0;
    for (; i + 4 * lanes<T> <= size_; i += 4 * lanes<T>) {
      VIBSHOCK_UNROLL
      for (std::size_t j = 0; j < 4; ++j) sums[j] = sums[j] + part(read<V>(x_ + i + j * lanes<T>));
    }
    for (; i + lanes<T> <= size_; i += lanes<T>) sums[3] = sums[3] + part(read<V>(x_ + i));
    T values[lanes<T>];
    write(values, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    VIBSHOCK_UNROLL
    for (std::size_t half = lanes<T> / 2; half > 0; half /= 2) {
      VIBSHOCK_UNROLL
      for (std::size_t j = 0; j < half; ++j) values[j] += values[j + half];
    }
    return static_cast<double>(values[0]);
  }

 private:
  using V = Vec<T>;
  const T* x_;
  std::size_t size_;
  V tail_;
};

/// Two powers with the crossing's between them, and the energy up to each.
struct Enclosure {
  double low, high, low_energy, high_energy;

  [[nodiscard]] VIBSHOCK_INLINE double energy() const { return high_energy - low_energy; }
  [[nodiscard]] VIBSHOCK_INLINE double middle() const { return root(low * high); }
  /// Aims past the goal, so that the end which is further from it is the one to move.
  [[nodiscard]] VIBSHOCK_INLINE double interpolate(double goal, double margin) const {
    const double aim = goal - low_energy > high_energy - goal ? goal - margin : goal + margin;
    return low + (high - low) * smaller(larger((aim - low_energy) / energy(), 0.01), 0.99);
  }
};

template <class T>
Limits close_in_on(const T* x, std::size_t size, const Sought& sought) {
  constexpr int most_probes = 10;
  constexpr double largest_power = sizeof(T) == 4 ? 0x1p126 : 0x1p500;
  const RoughEnergy<T> rough(x, size);
  const double goal = sought.goal,
               per_sample = 1 / static_cast<double>(static_cast<long long>(size));
  const double mean = sought.energy * per_sample;
  const double top = smaller(sought.high * sought.high, largest_power);
  // If all the powers were below goal / size, they could not reach the goal.
  const double bottom = larger(sought.low * sought.low, 0.999 * goal * per_sample);
  Enclosure range = {smaller(bottom, top), top, 0, sought.energy};
  const auto margin = [&](double power) { return 0.25 * sought.count * power; };

  // Until both ends have been probed, steps take the energy to grow as the power does. An offset
  // crowds the powers about their mean, and calls for shorter steps.
  const bool is_narrow = range.high < 2 * range.low;
  bool has_low = is_narrow, has_high = is_narrow;
  double reach = smaller(0.7 * (range.high / mean - 1), 1.0);
  const double share = 5.5 * goal / sought.energy;  // 1 where a sine or noise crosses at its mean
  double power = is_narrow ? range.interpolate(goal, margin(range.low))
                           : mean * (1 + reach * ((5 * share + 1) / (share + 5) - 1.03));
  int idle = 0;  // probes in a row that left no sample out, as happens around ties
  for (int probe = 0; probe < most_probes && idle < 3; ++probe) {
    if (!(range.low < power && power < range.high)) power = range.middle();
    const double energy = rough.up_to(power), before = range.energy();
    const bool is_short = energy < goal, was_enclosed = has_low && has_high;
    range = {is_short ? power : range.low, is_short ? range.high : power,
             is_short ? energy : range.low_energy, is_short ? range.high_energy : energy};
    if (range.energy() <= sought.count * range.low) break;
    has_low = has_low || is_short;
    has_high = has_high || !is_short;
    idle = range.energy() == before && range.high < 2 * range.low ? idle + 1 : 0;
    if (has_low && has_high) {
      const bool is_slow = was_enclosed && range.energy() > 0.7 * before;
      power = is_slow ? range.middle() : range.interpolate(goal, margin(power));
    } else {
      const double aim = is_short ? goal + margin(power) : goal - margin(power);
      power *= 1 + reach * (aim / energy - 1);
      power = is_short ? smaller(power, range.middle()) : larger(power, range.middle());
      reach *= 3;
    }
  }
  constexpr double rounding = sizeof(T) == 4 ? 0x1p-22 : 0x1p-51;
  const auto low = static_cast<T>(root(range.low) * (1 - rounding));
  const auto high = static_cast<T>(root(range.high) * (1 + rounding));
  if constexpr (std::is_same_v<T, float>) {
    return {static_cast<double>(low), static_cast<double>(high), low, high};
  } else {
    return {low, high, 0, 0};
  }
}

Limits close_in(const Block& samples, const Sought& sought) {
  return with_samples(samples, [&](const auto* x) { return close_in_on(x, samples.size, sought); });
}

/// Each magnitude gets the energy of all that are smaller, which needs no branch and no order.
template <std::size_t Vectors, class T>
Level level_among(const T* x, std::size_t size, double goal) {
  double magnitudes[Vectors * lanes<double>];
  F64 own[Vectors], before[Vectors] = {};
  const F64 one = splat<F64>(1.0), count = splat<F64>(static_cast<double>(static_cast<int>(size)));
  VIBSHOCK_UNROLL
  for (std::size_t v = 0; v < Vectors; ++v) {
    const auto is_there = lane_numbers<double>(v * lanes<double>) < count;
    own[v] = keep(is_there, absolute(read_wide<F64>(x + v * lanes<double>)));
    write(magnitudes + v * lanes<double>, own[v]);
  }
  double energy = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const F64 other = splat<F64>(magnitudes[i]), power = other * other;
    energy += power[0];
    VIBSHOCK_UNROLL
    for (std::size_t v = 0; v < Vectors; ++v) before[v] = before[v] + keep(other < own[v], power);
  }
  F64 highest{}, reached{};
  VIBSHOCK_UNROLL
  for (std::size_t v = 0; v < Vectors; ++v) {
    const auto is_short = before[v] < splat<F64>(goal);
    highest = larger(keep(is_short, own[v]), highest);
    reached = larger(keep(is_short, before[v]), reached);
  }
  const double level = largest<double>(highest);
  F64 above{}, from{};
  VIBSHOCK_UNROLL
  for (std::size_t v = 0; v < Vectors; ++v) {
    above = above + keep(splat<F64>(level) < own[v], one);
    from = from + keep(splat<F64>(level) <= own[v], one);
  }
  const auto at_least = static_cast<std::size_t>(static_cast<int>(total(from)));
  const auto beyond = static_cast<std::size_t>(static_cast<int>(total(above)));
  return {level, size - at_least, at_least - beyond, largest<double>(reached), energy};
}

Level level_among_few(const Block& samples, double goal) {
  constexpr std::size_t vectors = few_samples / lanes<double>;
  return with_samples(samples, [&](const auto* x) {
    return samples.size <= few_samples / 2 ? level_among<vectors / 2>(x, samples.size, goal)
                                           : level_among<vectors>(x, samples.size, goal);
  });
}

}  // namespace
}  // namespace vibshock::detail
