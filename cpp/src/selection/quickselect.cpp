#include "selection/quickselect.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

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

/// The magnitudes among which the crossing is certain to lie. Guesses thin them out.
class Candidates {
 public:
  Candidates(const Held& held, const Energy& target)
      : held_(held), target_(target), scale_(scale_for(target.exponent)) {}

  /// In a narrow range magnitudes lie about evenly, so the energy still needed says where to look.
  bool narrow_by_interpolation() {
    const double low = held_.low, high = held_.high, size = real(held_.magnitudes.size());
    if (size < 256 || !(high < 2 * low)) return false;
    const double ratio = high / low, growth = ratio * ratio * ratio - 1;
    const double share = remaining() / held_.energy;
    const double margin = 2 / std::sqrt(size) + (ratio - 1) / 5;
    const auto level = [&](double part) {
      return low * std::cbrt(1 + std::clamp(part, 0.0, 1.0) * growth);
    };
    return narrow(level(share - margin), std::min(level(share + margin), high));
  }

  bool narrow_by_sample() {
    const Magnitudes magnitudes = held_.magnitudes;
    if (magnitudes.size() < 8192) return false;
    std::vector<double> sample(static_cast<std::size_t>(4 * std::sqrt(real(magnitudes.size()))));
    for (std::size_t i = 0; i < sample.size(); ++i) {
      sample[i] = magnitudes[scatter(i, magnitudes.size())];
    }
    const Bracket guess =
        guess_bracket(sample, std::ssize(magnitudes), {remaining(), target_.exponent});
    return narrow(std::max(guess.low, held_.low), std::min(guess.high, held_.high));
  }

  [[nodiscard]] Crossing select() const {
    const Prefix found = longest_prefix(held_.magnitudes, scale_, below_,
                                        [&](const Prefix& prefix) { return is_short(prefix); });
    const bool none_reaches = found.count == below_.count + std::ssize(held_.magnitudes);
    return none_reaches ? Crossing{found.count - 1, found.last} : Crossing{found.count, found.next};
  }

 private:
  [[nodiscard]] double remaining() const { return target_.value - below_.energy.value(); }
  [[nodiscard]] bool is_short(const Prefix& prefix) const {
    return prefix.energy.value() < target_.value;
  }

  /// Keeps only that range if the crossing is in it. Returns whether it is worth going on.
  bool narrow(double low, double high) {
    if (!(low <= high)) return false;
    auto room = room_for(held_.magnitudes);
    Prefix below = below_;
    const Magnitudes inside = pack_range(held_.magnitudes, low, high, scale_, room.get(), &below);
    const Prefix through = below.with(inside, scale_);
    if (!is_short(below) || is_short(through)) return false;
    const bool halved = inside.size() <= held_.magnitudes.size() / 2;
    held_ = {inside, low, high, through.energy.value() - below.energy.value()};
    below_ = below;
    room_ = std::move(room);
    return halved;
  }

  Held held_;
  Energy target_;
  double scale_;
  Prefix below_;
  std::unique_ptr<double[]> room_;
};

}  // namespace

Crossing select_crossing(const Held& held, const Energy& target) {
  Candidates candidates(held, target);
  while (candidates.narrow_by_interpolation() || candidates.narrow_by_sample()) {
  }
  return candidates.select();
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
