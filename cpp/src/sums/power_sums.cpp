#include "sums/power_sums.hpp"

#include <algorithm>
#include <cmath>

#include "base/dispatch.hpp"

namespace vibshock::detail {

std::optional<Gist> PowerSums::add(const Block& block, PowerSums* also) {
  const int whole_k = is_small_whole(k) ? static_cast<int>(k) : 0;
  WeightSums sums = kernels().whole_power_sums(block, whole_k, scale_for(exponent));
  if (!std::isfinite(sums.peak)) return std::nullopt;
  const int needed = exponent_for(std::max(peak, sums.peak));
  if (needed != exponent) sums = kernels().whole_power_sums(block, whole_k, scale_for(needed));
  if (!std::isfinite(sums.energy)) return std::nullopt;

  raise_peak(sums.peak);
  count += static_cast<std::int64_t>(block.size);
  energy.add(sums.energy);
  const Gist gist = {block.size, sums.peak, {sums.energy, exponent}};
  if (!is_small_whole(k)) {
    sums = sums.peak == 0 ? WeightSums{}
                          : kernels().real_power_sums(block, k, scale_for(exponent), reference());
  }
  weight.add(sums.weight);
  weighted.add(sums.weighted);
  if (also != nullptr) {
    const auto size = static_cast<std::int64_t>(block.size);
    also->merge({k, size, peak, exponent, {gist.energy.value}, {sums.weight}, {sums.weighted}});
  }
  return gist;
}

void PowerSums::merge(PowerSums other) {
  raise_peak(other.peak);
  other.raise_peak(peak);
  count += other.count;
  energy.add(other.energy);
  weight.add(other.weight);
  weighted.add(other.weighted);
}

double PowerSums::total_weight() const {
  if (weight.value() == 0) return 0;
  const double root = std::pow(reference(), k);
  return weight.value() * root * root;
}

double PowerSums::reference() const {
  if (is_small_whole(k)) return scale_for(-exponent);
  // A power of two changes seldom, and each change costs a rounding.
  const double octave = magnitude_of(key_of(peak) >> 52U << 52U);
  return k <= 64 && octave > 0 ? octave : peak;
}

void PowerSums::raise_peak(double new_peak) {
  if (new_peak <= peak) return;
  const bool was_silent = peak == 0;
  const double old_reference = reference();
  const int places = 2 * (exponent - exponent_for(new_peak));
  peak = new_peak;
  exponent = exponent_for(peak);
  if (was_silent || (places == 0 && old_reference == reference())) return;
  const double ratio = old_reference / reference();
  const double factor =
      ratio > 1e-300 ? std::pow(ratio, 2 * k)
                     : std::exp2(2 * k * (std::log2(old_reference) - std::log2(reference())));
  weight.multiply(factor);
  weighted.multiply(factor);
  weighted.shift(places);
  energy.shift(places);
}

}  // namespace vibshock::detail
