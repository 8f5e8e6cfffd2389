#include "selection/sketch.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace vibshock::detail {
namespace {

constexpr std::int64_t runs_per_doubling = 8;
// The random magnitudes of a run: from inside its bracket, and from all of it.
constexpr double inner_draws = 128, outer_draws = 64, draws_after_a_miss = 384;

std::int64_t count_in(std::span<const Stretch> stretches) {
  std::int64_t count = 0;
  for (const Stretch& stretch : stretches) count += stretch.all.count;
  return count;
}

/// Calls `take` with one random index below `size` from each of `draws` equal parts, or with all.
void draw_indices(std::size_t size, double draws, auto take) {
  const std::size_t step = size / static_cast<std::size_t>(std::max(draws, 8.0)) + 1;
  for (std::size_t first = 0; first < size; first += step) {
    if (const std::size_t index = first + scatter(first + size, step); index < size) take(index);
  }
}

/// A count and an energy, at a scale that suits all magnitudes up to `top`.
Bin bin_up_to(double top, std::int64_t count, const Energy& energy) {
  return {count, 0, top, {std::max(energy.at(exponent_for(top)), 0.0)}};
}

}  // namespace

void Sketch::add(std::span<const Stretch> stretches, std::span<const double> sample) {
  const std::int64_t added = count_in(stretches), total = count_ + added;
  if (added == 0) return;
  const double share = real(runs_per_doubling) * real(added) / real(total);
  const std::size_t runs =
      std::min(static_cast<std::size_t>(std::clamp(share + 0.5, 1.0, 4.0)), stretches.size());
  const std::vector<Point> earlier = std::exchange(points_, {});
  const auto in_sample = [&] {
    return static_cast<std::size_t>(real(sample.size()) * (real(count_) / real(total)));
  };
  for (std::size_t i = 0; i < runs; ++i) {
    const std::size_t first = i * stretches.size() / runs, end = (i + 1) * stretches.size() / runs;
    const auto run = stretches.subspan(first, end - first);
    const std::size_t before = in_sample();
    count_ += count_in(run);
    add_run(run, sample.subspan(before, in_sample() - before), std::min(share, 1.0));
    runs_.push_back(count_in(run));
  }
  std::ranges::sort(points_, {}, &Point::magnitude);
  std::vector<Point> all(earlier.size() + points_.size());
  std::ranges::merge(earlier, points_, all.begin(), {}, &Point::magnitude, &Point::magnitude);
  points_ = std::move(all);
}

void Sketch::add_run(std::span<const Stretch> run, std::span<const double> drawn, double weight) {
  Bin tallied, untallied, kept;
  StretchFindings sum;
  for (const Stretch& stretch : run) {
    const StretchFindings& found = stretch.found;
    (found.valid ? tallied : untallied).merge(stretch.all);
    if (!found.valid) continue;
    sum.low = found.low;
    sum.high = found.high;
    sum.below += found.below;
    sum.at_low += found.at_low;
    sum.at_high += found.at_high;
    sum.energy_below.add(found.energy_below);
    kept.merge(found.kept);
  }
  const Bin at_low = Bin::of_ties(sum.low, sum.at_low);
  const Bin at_high = Bin::of_ties(sum.high, sum.at_high);
  const Energy energy_below = {sum.energy_below.value(), exponent_below(sum.low)};
  const Bin below = bin_up_to(std::min(sum.low, tallied.largest), sum.below, energy_below);
  Bin through = below;
  for (const Bin& bin : {at_low, kept, at_high}) through.merge(bin);
  const Energy whole = tallied.total();
  const double reached = through.total().at(whole.exponent), goal = threshold_ * whole.value;
  const Bin above = bin_up_to(tallied.largest, tallied.count - through.count,
                              {whole.value - reached, whole.exponent});
  const bool hit =
      untallied.count == 0 && energy_below.at(whole.exponent) < goal && goal <= reached;

  std::vector<double> from_below, from_above, from_untallied, from_inside;
  const double per_draw = real(count_in(run)) / real(drawn.size());
  auto stretch = run.begin();
  std::int64_t passed = stretch->all.count;
  draw_indices(drawn.size(), weight * (hit ? outer_draws : draws_after_a_miss), [&](std::size_t i) {
    while (real(passed) <= real(i) * per_draw && std::next(stretch) != run.end()) {
      passed += (++stretch)->all.count;
    }
    const double magnitude = std::abs(drawn[i]);
    if (magnitude > stretch->all.largest) return;  // it is from a neighbour
    if (!stretch->found.valid) {
      from_untallied.push_back(magnitude);
    } else if (magnitude < sum.low || magnitude > sum.high) {
      (magnitude < sum.low ? from_below : from_above).push_back(magnitude);
    }
  });
  stretch = run.begin();
  std::size_t skipped = 0;
  draw_indices(static_cast<std::size_t>(kept.count), weight * inner_draws, [&](std::size_t i) {
    while (i - skipped >= stretch->found.inside.size()) skipped += stretch++->found.inside.size();
    from_inside.push_back(std::abs(stretch->found.inside[i - skipped]));
  });

  const double density = kept.count >= 100 ? real(kept.count) / (kept.largest - sum.low) : 0;
  add_zone(untallied, 0, from_untallied, {});
  add_zone(below, 0, from_below, {sum.low, density});
  add_zone(at_low, sum.low, {}, {});
  add_zone(kept, sum.low, from_inside, {});
  add_zone(at_high, sum.high, {}, {});
  add_zone(above, sum.high, from_above, {sum.high, density});
}

/// The draws are weighted to give the zone's energy. Where they fall far short of it, they have
/// missed shocks, which are put at its top.
void Sketch::add_zone(const Bin& totals, double low, std::span<const double> drawn,
                      const Border& border) {
  const double top = totals.largest, scale = scale_for(exponent_for(top));
  const double energy = totals.energy.value();
  if (totals.count == 0 || !(energy > 0)) return;
  const std::size_t zone = zones_.size();
  const double per_draw = real(totals.count) / real(std::max<std::size_t>(drawn.size(), 1));
  zones_.push_back({low, top, per_draw, runs_.size(), border});

  double powers = 0;
  for (const double magnitude : drawn) powers += magnitude * scale * (magnitude * scale);
  const double count = std::min(1.5 * per_draw, energy / powers);
  for (const double magnitude : drawn) {
    if (magnitude > 0) points_.push_back({magnitude, count, zone});
  }
  const double missed = energy - count * powers;
  if (missed > 1e-9 * energy)
    points_.push_back({top, missed / (top * scale * (top * scale)), zone});
}

}  // namespace vibshock::detail
