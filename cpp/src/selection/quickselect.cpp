#include "selection/quickselect.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "base/block.hpp"
#include "base/dispatch.hpp"
#include "base/float_mode.hpp"

namespace vibshock::detail {
namespace {

constexpr double deviations = 3.7;  // the half-width of a guess
constexpr double slack = 4;         // samples added to it, where too few make it far from normal

using Magnitudes = std::span<const double>;

/// The totals of the smallest magnitudes.
struct Prefix {
  std::int64_t count = 0;
  Sum energy, squares;  // of P and of P²
  double last = 0;      // the largest of them
  double next = largest_finite;

  [[nodiscard]] Prefix with(Magnitudes magnitudes, double scale) const {
    Prefix result = *this;
    for (std::size_t i = 0; i < magnitudes.size(); i += block_size) {
      const Block block = block_of(&magnitudes[i], std::min(block_size, magnitudes.size() - i));
      const WeightSums sums = kernels().whole_power_sums(block, 1, scale);
      result.energy.add(sums.energy);
      result.squares.add(sums.weighted);
      result.last = std::max(result.last, sums.peak);
    }
    result.count += std::ssize(magnitudes);
    return result;
  }

  [[nodiscard]] Prefix with(std::int64_t ties, double magnitude, double scale) const {
    Prefix result = *this;
    if (ties == 0) return result;
    const double power = magnitude * scale * (magnitude * scale);
    result.energy.add(real(ties) * power);
    result.squares.add(real(ties) * power * power);
    result.count += ties;
    result.last = magnitude;
    return result;
  }

  [[nodiscard]] double last_power(double scale) const { return last * scale * (last * scale); }
};

/// Packs the magnitudes from `low` to `high` into `out`, and totals those below.
Magnitudes pack_range(Magnitudes magnitudes, double low, double high, double scale, double* out,
                      Prefix* below = nullptr) {
  const Limits limits = {low, high, 0, 0};
  std::size_t size = 0;
  for (std::size_t i = 0; i < magnitudes.size(); i += block_size) {
    Block block = block_of(&magnitudes[i], std::min(block_size, magnitudes.size() - i));
    block.ahead += block_size * sizeof(double);
    block.ahead_step = 8 * sizeof(double);
    const Split split = kernels().split(block, limits, scale, block_size, out + size);
    size += split.inside;
    if (below == nullptr) continue;
    below->count += static_cast<std::int64_t>(split.below);
    below->energy.add(split.energy_below);
  }
  return {out, size};
}

/// Untouched until it is used, so only what is packed into it takes memory.
std::unique_ptr<double[]> room_for(Magnitudes magnitudes) {
  return std::unique_ptr<double[]>(new double[magnitudes.size() + pack_margin]);
}

double choose_pivot(Magnitudes magnitudes, std::uint64_t round) {
  const auto pick = [&](std::uint64_t i) {
    return std::abs(magnitudes[scatter(3 * round + i, magnitudes.size())]);
  };
  return median_of(pick(0), pick(1), pick(2));
}

/// The longest prefix of the sorted magnitudes that is still `short_of` the goal. Sums that
/// overflow become NaN, which no goal counts as short.
template <class ShortOf>
Prefix longest_prefix(Magnitudes magnitudes, double scale, Prefix prefix, ShortOf short_of) {
  const FloatMode mode(Underflow::flush);
  auto current = room_for(magnitudes), spare = room_for(magnitudes);
  for (std::uint64_t round = 0; !magnitudes.empty(); ++round) {
    const double pivot = choose_pivot(magnitudes, round);
    const Magnitudes lower =
        pivot > 0 ? pack_range(magnitudes, 0, just_below(pivot), 0, spare.get()) : Magnitudes{};
    const Prefix to_pivot = prefix.with(lower, scale);
    if (!short_of(to_pivot.with(1, pivot, scale))) {
      prefix.next = pivot;
      magnitudes = lower;
      std::swap(current, spare);
      continue;
    }
    const Magnitudes upper =
        pack_range(magnitudes, just_above(pivot), just_above(largest_finite), 0, current.get());
    const auto ties = std::ssize(magnitudes) - std::ssize(lower) - std::ssize(upper);
    prefix = to_pivot.with(ties, pivot, scale);
    magnitudes = upper;
    if (short_of(prefix)) continue;
    std::int64_t fits = 1;
    for (std::int64_t too_many = ties; fits + 1 < too_many;) {
      const std::int64_t middle = (fits + too_many) / 2;
      (short_of(to_pivot.with(middle, pivot, scale)) ? fits : too_many) = middle;
    }
    prefix = to_pivot.with(fits, pivot, scale);
    prefix.next = pivot;
    break;
  }
  return prefix;
}

/// `variance(squares)` is that of the sample's energy below a level, less the goal.
template <class Variance>
Bracket bracket_around(Magnitudes sample, double scale, double goal, Variance variance) {
  const auto margin = [&](const Prefix& prefix) {
    return deviations * std::sqrt(variance(prefix.squares.value())) +
           slack * prefix.last_power(scale);
  };
  const Prefix low = longest_prefix(sample, scale, {}, [&](const Prefix& prefix) {
    return prefix.energy.value() + margin(prefix) < goal;
  });
  // The margin grows with the level, so the upper end is found with that of the middle.
  const auto room = room_for(sample);
  Prefix start;
  const Magnitudes rest = pack_range(sample, low.last, largest_finite, scale, room.get(), &start);
  start.squares = low.with(start.count - low.count, low.last, scale).squares;
  const auto up_to = [&](double energy) {
    return longest_prefix(rest, scale, start,
                          [&](const Prefix& prefix) { return prefix.energy.value() < energy; });
  };
  const Prefix middle = up_to(goal);
  const double upper_goal = goal + margin(middle.with(1, middle.next, scale));
  const Prefix high = up_to(std::isfinite(upper_goal) ? upper_goal : largest_finite);
  const double share = real(high.count - low.count + 1) / real(sample.size() + 1);
  return {std::max(low.last, smallest_positive), std::max(high.next, smallest_positive), share};
}

/// Weighted quickselect, which takes any scale and needs no luck.
Crossing select_by_pivots(const Block& samples, const Energy& target, double* room) {
  const Magnitudes magnitudes = {room, finite_part(samples, room).size};
  const Prefix found =
      longest_prefix(magnitudes, scale_for(target.exponent), {},
                     [&](const Prefix& prefix) { return prefix.energy.value() < target.value; });
  const bool none_reaches = found.count == std::ssize(magnitudes);
  return none_reaches ? Crossing{found.count - 1, found.last} : Crossing{found.count, found.next};
}

/// In a narrow range magnitudes lie about evenly, so a guess needs no look at them.
Limits interpolate(const Held& held, double goal) {
  const double ratio = held.high / held.low, growth = ratio * ratio * ratio - 1;
  const double margin = 2 / std::sqrt(real(held.samples.size)) + (ratio - 1) / 5;
  const auto level = [&](double part) {
    return held.low * std::cbrt(1 + std::clamp(part, 0.0, 1.0) * growth);
  };
  return limits_of(level(goal / held.energy - margin), level(goal / held.energy + margin));
}

/// The samples among which the crossing lies, thinned out by guesses that exact sums check.
class Candidates {
 public:
  Candidates(const Held& held, double goal, double* room)
      : held_{part_of(held.samples, 0, held.samples.size), held.low, held.high, held.energy},
        goal_(goal),
        room_(room) {}

  /// Nothing if a guess misses or gains nothing. `first` takes the place of the first guess.
  std::optional<Crossing> select(const Limits* first = nullptr) {
    constexpr int most_rounds = 8;
    for (int round = 0; round < most_rounds; ++round) {
      const std::size_t size = held_.samples.size;
      if (is_constant()) return among_ties(held_.high, size, remaining());
      keep(round == 0 && first != nullptr ? *first : guess());
      if (!(remaining() > 0)) break;
      if (held_.samples.size <= few_samples) return among_few();
      measure();
      if (held_.energy < remaining() || (round > 0 && held_.samples.size == size)) break;
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] double remaining() const { return goal_ - energy_below_.value(); }

  template <class Body>
  void for_each_block(Body body) const {
    const Block& all = held_.samples;
    for (std::size_t i = 0; i < all.size; i += block_size) {
      body(part_of(all, i, std::min(block_size, all.size - i)));
    }
  }

  [[nodiscard]] Limits guess() const {
    if (held_.samples.size <= few_samples) return limits_of(held_.low, held_.high);
    // Among many samples, a second round over a small part costs less than closing in further.
    const double size = real(held_.samples.size);
    const double count = size <= 1024 ? real(few_samples - 1) : size / 24;
    return kernels().close_in(held_.samples,
                              {held_.low, held_.high, held_.energy, remaining(), count});
  }

  void keep(const Limits& limits) {
    std::size_t size = 0;
    for_each_block([&](const Block& block) {
      void* out = block.is_double ? static_cast<void*>(room_ + size)
                                  : reinterpret_cast<float*>(room_) + size;
      const Split split = kernels().split(block, limits, 1, block_size, out);
      size += split.inside;
      below_ += static_cast<std::int64_t>(split.below);
      energy_below_.add(split.energy_below);
    });
    held_.samples.data = room_;
    held_.samples.size = size;
    held_.low = std::max(held_.low, limits.low);
  }

  void measure() {
    Sum energy;
    held_.high = 0;
    for_each_block([&](const Block& block) {
      const WeightSums sums = kernels().whole_power_sums(block, 0, 1);
      energy.add(sums.energy);
      held_.high = std::max(held_.high, sums.peak);
    });
    held_.energy = energy.value();
  }

  [[nodiscard]] bool is_constant() const {
    const std::size_t size = held_.samples.size;
    if (held_.energy < real(size) * held_.high * held_.high * (1 - 1e-12)) return false;
    const Limits top = limits_of(held_.high, held_.high);
    std::size_t ties = 0;
    for_each_block(
        [&](const Block& block) { ties += kernels().split(block, top, 0, 0, room_).inside; });
    return ties == size;
  }

  [[nodiscard]] Crossing among_ties(double level, std::size_t ties, double lacking) const {
    if (ties == 1) return {below_, level};
    return {below_ + count_short_of(lacking, level * level, static_cast<std::int64_t>(ties)),
            level};
  }

  [[nodiscard]] std::optional<Crossing> among_few() {
    const Level found = kernels().level_among_few(held_.samples, remaining());
    if (found.energy < remaining()) return std::nullopt;
    below_ += static_cast<std::int64_t>(found.below);
    return among_ties(found.magnitude, found.ties, remaining() - found.energy_below);
  }

  Held held_;
  double goal_;
  double* room_;
  std::int64_t below_ = 0;
  Sum energy_below_;
};

}  // namespace

Crossing select_crossing(const Held& held, const Energy& target, double* room) {
  if (target.exponent == 0) {
    if (held.samples.size > 4 * block_size && held.high < 1.25 * held.low) {
      const Limits guess = interpolate(held, target.value);
      if (const auto found = Candidates(held, target.value, room).select(&guess)) return *found;
    }
    if (const auto found = Candidates(held, target.value, room).select()) return *found;
  }
  return select_by_pivots(held.samples, target, room);
}

Bracket guess_bracket(Magnitudes sample, std::int64_t population, const Energy& target) {
  const double size = real(sample.size());
  return bracket_around(sample, scale_for(target.exponent), target.value * size / real(population),
                        [](double squares) { return squares; });
}

Bracket guess_bracket(Magnitudes sample, double threshold) {
  const double scale = scale_for(exponent_for(Prefix{}.with(sample, 1).last));
  const Prefix all = Prefix{}.with(sample, scale);
  return bracket_around(sample, scale, threshold * all.energy.value(), [&](double squares) {
    const double above = std::max(0.0, all.squares.value() - squares);
    return (1 - threshold) * (1 - threshold) * squares + threshold * threshold * above;
  });
}

Bracket far_above(Magnitudes sample) {
  const double peak = Prefix{}.with(sample, 1).last;
  return {std::clamp(2 * peak, smallest_positive, largest_finite), largest_finite, 0};
}

}  // namespace vibshock::detail
