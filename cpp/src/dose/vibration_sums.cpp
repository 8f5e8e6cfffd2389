#include "dose/vibration_sums.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/block.hpp"

namespace vibshock::detail {

bool VibrationSums::add(std::span<const double> samples) {
  if (!powers_.add(block_of(samples.data(), samples.size()))) return false;
  const auto head = samples.first(std::min(samples.size(), window_ - first_.size()));
  first_.insert(first_.end(), head.begin(), head.end());
  slide(samples);
  return true;
}

void VibrationSums::append(VibrationSums later) {
  powers_.merge(later.powers_);
  slide(later.first_);
  if (later.first_.size() < window_) return;
  later.powers_ = powers_;
  later.rescale();
  most_energy_ = std::max(most_energy_, later.most_energy_);
  energy_ = later.energy_;
  last_ = std::move(later.last_);
  oldest_ = later.oldest_;
}

void VibrationSums::rescale() {
  const int places = 2 * (std::exchange(exponent_, powers_.exponent) - powers_.exponent);
  energy_ = std::ldexp(energy_, places);
  most_energy_ = std::ldexp(most_energy_, places);
}

/// The running sum's rounding errors are relative to its largest value, which is all that is kept.
void VibrationSums::slide(std::span<const double> samples) {
  rescale();
  last_.resize(window_);
  const double scale = scale_for(exponent_);
  double energy = energy_, most = most_energy_, changes[block_size + 3];
  while (!samples.empty()) {
    const std::size_t count = std::min({samples.size(), window_ - oldest_, block_size});
    double* ring = &last_[oldest_];
    for (std::size_t i = 0; i < count; ++i) {
      const double entering = samples[i] * scale, leaving = ring[i] * scale;
      changes[i] = entering * entering - leaving * leaving;
    }
    std::fill_n(changes + count, 3, 0.0);
    // Four at a time, so that few additions wait for each other.
    for (const double* d = changes; d < changes + count; d += 4) {
      const double two = d[0] + d[1], four = two + (d[2] + d[3]);
      most = std::max(most, energy + std::max(std::max(d[0], two), std::max(two + d[2], four)));
      energy += four;
    }
    std::copy_n(samples.begin(), count, ring);
    oldest_ = oldest_ + count == window_ ? 0 : oldest_ + count;
    samples = samples.subspan(count);
  }
  energy_ = energy;
  most_energy_ = most;
}

VibrationDose VibrationSums::dose(double gain, std::int64_t counted, double sample_rate) const {
  const auto in_unit = [&](double value) { return std::ldexp(value, exponent_) * std::abs(gain); };
  const double rms = in_unit(std::sqrt(powers_.energy.value() / real(counted)));
  const double peak = powers_.peak * std::abs(gain);
  return {rms,
          in_unit(std::sqrt(std::sqrt(powers_.weighted.value() / sample_rate))),
          in_unit(std::sqrt(most_energy_ / samples_in_second(sample_rate))),
          peak,
          peak / rms,
          real(counted) / sample_rate};
}

}  // namespace vibshock::detail
