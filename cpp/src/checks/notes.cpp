#include "checks/notes.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "base/dispatch.hpp"
#include "simd/cells.hpp"

namespace vibshock::detail {
namespace {

constexpr double unmeasured = std::numeric_limits<double>::quiet_NaN();
constexpr std::ptrdiff_t flat_side = 32;  // samples
/// By weighted mean square; noise has 2.2.
constexpr double shock_index = 3;
/// A subsample stands for a cell of this length whose peak is no higher than those of noise.
constexpr std::size_t shortest_subsampled = 512;
constexpr double noise_crest = 4.6;
/// In half milliseconds from a peak: ahead of its rise, and after most of its ringing.
constexpr std::int64_t before_from = -5, before_to = -2, after_from = 8, after_to = 13;

double mean_between(const float* from, const float* to) {
  const CellRange range = kernels().cells->range(from, static_cast<std::size_t>(to - from));
  return static_cast<double>(range.sum) / static_cast<double>(to - from);
}

/// Of the samples that lead away from `edge`, the last of a flat. A coarse sensor that comes to
/// rest has few values there, and reaches the flat in its smallest steps.
double side_of_flat(const float* edge, std::ptrdiff_t direction) {
  std::array<float, flat_side> values{};
  float nearest = 0;
  for (std::ptrdiff_t i = 0; i < flat_side; ++i) {
    const float value = edge[(i + 1) * direction];
    if (!std::isfinite(value)) return unmeasured;
    if (i < 4) nearest = std::max(nearest, std::abs(value - *edge));
    values[static_cast<std::size_t>(i)] = value;
  }
  std::sort(values.begin(), values.end());
  const auto distinct = std::unique(values.begin(), values.end()) - values.begin();
  if (distinct < 7) return 0;
  const float range = values[static_cast<std::size_t>(distinct) - 1] - values[0];
  float step = range;
  for (std::size_t i = 1; i < static_cast<std::size_t>(distinct); ++i) {
    step = std::min(step, values[i] - values[i - 1]);
  }
  return nearest > 2.5F * step ? static_cast<double>(range) : 0;
}

}  // namespace

std::int64_t CheckPlan::margin() const {
  return std::max<std::int64_t>(flat_side, after_to * half_millisecond);
}

void Cell::absorb(const Cell& other) {
  if (sums[0] == 0) {
    *this = other;
    return;
  }
  std::array<double, 7> moved = other.sums;
  const double distance = other.centre - centre;
  for (std::size_t low = 1; low < moved.size(); ++low) {  // Pascal's triangle, row by row
    for (std::size_t i = moved.size() - 1; i >= low; --i) moved[i] += distance * moved[i - 1];
  }
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += moved[i];
  for (std::size_t i = 0; i < local.size(); ++i) local[i] += other.local[i];
}

Notes::Notes(const CheckPlan& plan, std::array<float, 2> floors) : plan_(plan) {
  for (std::size_t side = 0; side < 2; ++side) extremes_[side].fill(floors[side]);
}

void Notes::add(std::span<float> samples, std::int64_t position) {
  const auto length = static_cast<std::size_t>(plan_.cell);
  for (std::size_t i = 0; i < samples.size(); i += length) {
    add_cell(samples.subspan(i, std::min(length, samples.size() - i)),
             position + static_cast<std::int64_t>(i));
  }
  add_flats(samples, position);
}

void Notes::add_cell(std::span<float> samples, std::int64_t position) {
  const CellKernels& kernel = *kernels().cells;
  std::span<const float> x = samples;
  CellRange range = kernel.range(x.data(), x.size());
  std::vector<float> finite;
  if (!std::isfinite(range.sum)) {
    for (float& sample : samples) {
      if (std::isfinite(sample)) finite.push_back(sample);
      if (std::isinf(sample)) sample = std::numeric_limits<float>::quiet_NaN();
    }
    if (finite.empty()) return;
    x = finite;
    range = kernel.range(x.data(), x.size());
    if (!std::isfinite(range.sum)) return;
  }
  const auto count = static_cast<double>(x.size());
  const float centre =
      std::clamp(range.sum / static_cast<float>(x.size()), range.minimum, range.maximum);
  Cell& cell = cells.emplace_back();
  cell.start = position;
  cell.stop = position + static_cast<std::int64_t>(samples.size());
  cell.peak_at = std::midpoint(cell.start, cell.stop);
  cell.centre = static_cast<double>(centre);
  cell.minimum = static_cast<double>(range.minimum);
  cell.maximum = static_cast<double>(range.maximum);
  cell.sums[0] = count;
  cell.step = unmeasured;
  add_hits(samples, cell, 0);
  add_hits(samples, cell, 1);

  const float height = std::max(range.maximum - centre, centre - range.minimum);
  if (!std::isnormal(height)) return;
  const float scale = std::ldexp(1.0F, -std::ilogb(height));
  const double unit = 1 / static_cast<double>(scale), unit4 = unit * unit * unit * unit;
  CellPowers powers{};
  if (x.size() >= shortest_subsampled)
    powers = kernel.some_powers(x.data(), x.size(), centre, scale);
  const double crest = static_cast<double>(height * scale) / noise_crest;
  if (crest * crest * static_cast<double>(powers.count) >= powers.sums[0]) {
    powers = kernel.powers(x.data(), x.size(), centre, scale);
  }
  double factor = unit * count / static_cast<double>(powers.count);
  for (std::size_t i = 0; i < 5; ++i) cell.sums[i + 2] = powers.sums[i] * (factor *= unit);
  const double second = cell.sums[2], fourth = cell.sums[4], sixth = cell.sums[6];
  const double level_squared = sixth / fourth;
  const double peaks = fourth / (level_squared * level_squared);
  cell.local = {second, fourth, sixth, fourth, sixth, fourth * peaks};

  // No index exceeds the root of the count.
  const double least_square = std::min(shock_index * shock_index, 0.36 * count);
  const bool has_shock = level_squared * count > least_square * second;
  if (powers.count < x.size()) return;
  const float peak = range.maximum - centre == height ? range.maximum : range.minimum;
  const float* at = samples.data() + kernel.find(samples.data(), samples.size(), peak);
  cell.peak_at = position + (at - samples.data());
  if (!has_shock) return;
  // Unsmoothed, a cell at an end or a gap would outweigh all others.
  const bool has_neighbours =
      finite.empty() && std::isfinite(*(x.data() - 1) + *(x.data() + x.size()));
  if (!has_neighbours) x = x.subspan(1, x.size() - 2);
  const CellPowers smoothed = kernel.smoothed_powers(x.data(), x.size(), centre, scale);
  cell.local[3] = smoothed.sums[2] * unit4;
  cell.local[4] = smoothed.sums[4] * unit4 * unit * unit;
  cell.shock = static_cast<double>(height);
  if (const std::int64_t half = plan_.half_millisecond; half > 0) {
    cell.step = mean_between(at + after_from * half, at + after_to * half) -
                mean_between(at + before_from * half, at + before_to * half);
  }
}

void Notes::add_hits(std::span<const float> samples, const Cell& cell, std::size_t side) {
  std::array<float, kept_extremes>& extremes = extremes_[side];
  auto value = static_cast<float>(side == 0 ? cell.maximum : -cell.minimum);
  while (value >= extremes.back()) {
    const Repeats found =
        kernels().cells->repeats(samples.data(), samples.size(), value, side == 0 ? 1.0F : -1.0F);
    hits[side].push_back(
        {value, cell.start, cell.stop, {found.count, found.seconds, found.thirds}});
    const auto place = std::lower_bound(extremes.begin(), extremes.end(), value, std::greater());
    if (*place != value) {
      std::copy_backward(place, extremes.end() - 1, extremes.end());
      *place = value;
    }
    if (!(found.next < value)) break;
    value = found.next;
  }
}

void Notes::add_flats(std::span<const float> samples, std::int64_t position) {
  const float* x = samples.data();
  const auto size = static_cast<std::int64_t>(samples.size());
  std::int64_t reached = 0;
  const auto follow = [&](std::int64_t from) {
    if (from < reached) return;
    std::int64_t start = from, stop = from + 1;
    while (start > 0 && x[start - 1] == x[from]) --start;
    while (stop < size && x[stop] == x[from]) ++stop;
    reached = stop;
    const bool goes_on = x[start - 1] == x[from] || x[stop] == x[from];
    if (!goes_on && stop - start < plan_.shortest_flat) return;
    flats.push_back({position + start, position + stop, static_cast<double>(x[from]),
                     side_of_flat(x + start, -1), side_of_flat(x + stop - 1, 1)});
  };
  if (x[-1] == x[0]) follow(0);
  // A run that is long enough holds two of these samples.
  const std::int64_t stride = plan_.shortest_flat / 2;
  for (std::int64_t i = 0; i + stride < size; i += stride) {
    if (x[i] == x[i + stride]) follow(i);
  }
  if (x[size - 1] == x[size]) follow(size - 1);
}

}  // namespace vibshock::detail
