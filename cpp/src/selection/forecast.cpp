#include "selection/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/dispatch.hpp"
#include "base/float_mode.hpp"

namespace vibshock::detail {

std::vector<Span> excerpts_of(const Span& whole, bool is_closer_look) {
  constexpr auto length = static_cast<std::int64_t>(block_size);
  const std::int64_t frames = whole.frames();
  constexpr std::int64_t most = 2048;
  const std::int64_t few =
      std::min(std::clamp<std::int64_t>(frames >> 19, 32, most), frames / length / 32);
  const std::int64_t count = is_closer_look ? std::min({4 * few, most, frames / length / 16}) : few;
  if (few < 16 || (is_closer_look && count < 2 * few)) return {};
  std::vector<Span> excerpts;
  for (std::int64_t i = 0; i < count; ++i) {
    const auto place = static_cast<std::int64_t>(scatter(
        static_cast<std::uint64_t>(i), static_cast<std::uint64_t>(frames / count - length)));
    const std::int64_t start = whole.start + i * frames / count + place;
    excerpts.push_back({start, start + length});
  }
  return excerpts;
}

void Forecast::add(std::span<const double> drawn) {
  drawn = drawn.first(std::min(drawn.size(), block_size));
  drawn_.insert(drawn_.end(), drawn.begin(), drawn.end());
  sizes_.push_back(drawn.size());
}

bool Forecast::finish(double threshold, double weight, double most) {
  const FloatMode mode(Underflow::flush);
  const std::vector<double> drawn = std::exchange(drawn_, {});
  const std::vector<std::size_t> sizes = std::exchange(sizes_, {});
  energies_.clear();
  bracket_.reset();
  std::vector<Block> excerpts;
  double total = 0, peak = 0, squares = 0;
  for (const double* next = drawn.data(); const std::size_t size : sizes) {
    const WeightSums sums =
        kernels().whole_power_sums(excerpts.emplace_back(block_of(next, size)), 0, 1);
    energies_.push_back(sums.energy * weight);
    total += sums.energy;
    squares += sums.energy * sums.energy;
    peak = std::max(peak, sums.peak);
    next += size;
  }
  const double goal = threshold * total, concentration = squares / total / total;
  // Energy that few excerpts carry says little about itself.
  if (!(goal > 0x1p-100 && total < 0x1p100 && concentration < 0.15)) return false;

  Room room(drawn.size() + pack_margin);
  const auto level_at = [&](double energy) {
    if (energy <= 0) return smallest_positive;
    if (energy >= total) return largest_finite;
    const Held held = {block_of(drawn.data(), drawn.size()), 0, peak, total};
    return select_crossing(held, {energy, 0}, room.values().data()).level;
  };
  const auto split = [&](std::size_t excerpt, double low, double high) {
    return kernels().split(excerpts[excerpt], {low, high, 0, 0}, 1, 0, nullptr);
  };

  // Neighbours differ by their own errors, whatever the drift and however long the signal's memory.
  const double level = level_at(goal);
  double variance = 0, spread = 0, last = 0;
  for (std::size_t i = 0; i < excerpts.size(); ++i) {
    const double excess = split(i, level, level).energy_below - threshold * energies_[i] / weight;
    if (i > 0) variance += (excess - last) * (excess - last) / 2;
    spread += excess * excess;
    last = excess;
  }
  const double margin = (3.5 + 10 * concentration) * std::sqrt(variance) + 1e-3 * goal;
  const double low = level_at(goal - margin), high = level_at(goal + margin);

  double inside = 0, crowding = 0;
  for (std::size_t i = 0; low < high && i < excerpts.size(); ++i) {
    const double count = real(split(i, just_above(low), just_below(high)).inside);
    inside += count;
    crowding += count * count / real(std::max<std::size_t>(sizes[i], 1));
  }
  // Without a drift, what has been read is a far larger fair sample than the excerpts.
  const bool drifts = spread > variance * (1 + 3 / std::sqrt(real(excerpts.size())));
  const double share = inside / real(drawn.size());
  if (share > (drifts ? most : std::min(most, 0.035))) return drifts;
  // Room is made by the share, so it is that of the parts where the bracket is full.
  bracket_ = {low, high, crowding / std::max(inside, 1.0)};
  tolerance_ = margin / threshold * weight;
  return drifts && share > 0.035;
}

std::optional<Bracket> Forecast::bracket(double seen, double energy) const {
  if (!bracket_) return std::nullopt;
  const double parts = seen * real(energies_.size());
  const auto whole = std::min(static_cast<std::size_t>(parts), energies_.size() - 1);
  const auto end = energies_.begin() + static_cast<std::ptrdiff_t>(whole);
  const double foreseen = std::accumulate(energies_.begin(), end, (parts - real(whole)) * *end);
  return std::abs(energy - foreseen) <= tolerance_ ? bracket_ : std::nullopt;
}

}  // namespace vibshock::detail
