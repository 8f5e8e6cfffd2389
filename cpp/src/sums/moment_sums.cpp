#include "sums/moment_sums.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/block.hpp"
#include "base/dispatch.hpp"

namespace vibshock::detail {
namespace {

/// The least of three random powers, or the median of three random samples. Being a value of the
/// block, it leaves constant data with deviations of exactly zero, and cancels at most 3 digits.
double typical_value(const Block& block, bool squared, double scale, std::int64_t seed) {
  const std::uint64_t bits = scatter(static_cast<std::uint64_t>(seed), std::uint64_t{1} << 30U);
  const auto pick = [&](unsigned shift) {
    return sample_at(block, (bits >> shift & 1023U) * block.size / 1024) * scale;
  };
  const double a = pick(0), b = pick(10), c = pick(20);
  return squared ? std::min({a * a, b * b, c * c}) : median_of(a, b, c);
}

}  // namespace

std::optional<Gist> MomentSums::add(const Block& block, MomentSums* also) {
  if (block.size == 0) return Gist{};
  double shift = typical_value(block, squared, scale_for(exponent), count);
  ShiftedSums sums = kernels().shifted_sums(block, squared, scale_for(exponent), shift);
  if (!std::isfinite(sums.peak)) return std::nullopt;
  const double new_peak = std::max(peak, sums.peak);
  const int new_exponent = exponent_for(new_peak);
  const double scale = scale_for(new_exponent);
  if (new_exponent != exponent) {
    shift = typical_value(block, squared, scale, count);
    sums = kernels().shifted_sums(block, squared, scale, shift);
  }
  if (!std::isfinite(sums.powers[3])) return std::nullopt;

  const double size = real(block.size);
  double offset = sums.powers[0] / size;
  // For sums within 1e-13 the shift must not dwarf the mean power, or for the variance of the
  // samples, lie over two standard deviations from their mean.
  if (squared ? shift > 2 * (shift + offset) : offset * sums.powers[0] > 0.8 * sums.powers[1]) {
    shift += offset;
    sums = kernels().shifted_sums(block, squared, scale, shift);
    offset = sums.powers[0] / size;
  }
  // Sums that have just been written are slow to copy, which a short signal would feel.
  const auto fill = [&](MomentSums& part) {
    const auto [s1, s2, s3, s4] = sums.powers;
    part.count = static_cast<std::int64_t>(block.size);
    part.peak = new_peak;
    part.exponent = new_exponent;
    part.mean = {shift};
    part.mean.add(offset);
    part.m2 = {std::max(0.0, s2 - offset * s1)};
    part.m3 = {s3 - offset * (3 * s2 - 2 * offset * s1)};
    part.m4 = {s4 - offset * (4 * s3 - offset * (6 * s2 - 3 * offset * s1))};
    part.sample_sum = {sums.sample_sum};
    if (also != nullptr) also->merge(part);
  };
  if (count == 0) {
    fill(*this);
  } else {
    MomentSums part = *this;
    fill(part);
    absorb(part);
  }
  return Gist{block.size, sums.peak, {(shift + offset) * size, new_exponent}};
}

inline void MomentSums::raise_peak(double new_peak) {
  peak = std::max(peak, new_peak);
  const int change = exponent - exponent_for(peak);
  if (change == 0) return;
  exponent -= change;
  const int places = squared ? 2 * change : change;
  sample_sum.shift(change);
  mean.shift(places);
  m2.shift(2 * places);
  m3.shift(3 * places);
  m4.shift(4 * places);
}

void MomentSums::absorb(MomentSums& other) {
  if (other.count > count) std::swap(*this, other);  // the mean then moves by at most half the gap
  if (other.count == 0) return;
  raise_peak(other.peak);
  other.raise_peak(peak);

  const double total = real(count + other.count);
  const double a = real(count) / total, b = real(other.count) / total;
  const double gap = (other.mean.high - mean.high) + (other.mean.low - mean.low);
  const double gap2 = gap * gap, between = gap2 * a * b * total;
  const double a2 = m2.value(), b2 = other.m2.value(), a3 = m3.value(), b3 = other.m3.value();
  m4.add(other.m4);
  m4.add(between * gap2 * (a * a - a * b + b * b) + 6 * gap2 * (a * a * b2 + b * b * a2) +
         4 * gap * (a * b3 - b * a3));
  m3.add(other.m3);
  m3.add(between * gap * (a - b) + 3 * gap * (a * b2 - b * a2));
  m2.add(other.m2);
  m2.add(between);
  mean.add(gap * b);
  sample_sum.add(other.sample_sum);
  count += other.count;
}

double MomentSums::raw_moment(int order) const {
  const double n = real(count), mu = mean.value();
  const double c2 = m2.value() / n, c3 = m3.value() / n, c4 = m4.value() / n;
  const double moments[] = {1, mu, mu * mu + c2, mu * (mu * mu + 3 * c2) + c3,
                            mu * (mu * (mu * mu + 6 * c2) + 4 * c3) + c4};
  return moments[order];
}

double MomentSums::skewness() const {
  const double variance = m2.value() / real(count);
  return variance > 0 ? m3.value() / real(count) / variance / std::sqrt(variance) : not_a_number;
}

double MomentSums::excess_kurtosis() const {
  const double variance = m2.value() / real(count);
  return variance > 0 ? m4.value() / real(count) / variance / variance - 3 : not_a_number;
}

}  // namespace vibshock::detail
