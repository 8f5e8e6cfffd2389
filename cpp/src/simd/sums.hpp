// Kernels for moments, small whole powers and extremes.
#pragma once

#include "simd/marker.hpp"
#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

template <bool Squared, class T, class Scale>
ShiftedSums shifted_sums_of(const Block& block, const T* x, Scale scale, double shift) {
  constexpr bool marks = Squared && std::is_same_v<Scale, Unscaled>;
  const auto totals = sum_up_and_mark<5, 2, marks>(block, x, [=]<class V>(V sample, V* sums) {
    const V a = scale(sample);
    V d;
    if constexpr (!Squared) {
      d = a - splat<V>(shift);
    } else if constexpr (std::is_same_v<T, float>) {
      d = multiply_add(a, a, splat<V>(-shift));  // the square of a float is exact
    } else {
      d = a * a - splat<V>(shift);  // rounded like the shift, so constant power gives exactly 0
    }
    const V square = d * d;
    sums[0] = sums[0] + d;
    sums[1] = sums[1] + square;
    sums[2] = multiply_add(square, d, sums[2]);
    sums[3] = multiply_add(square, square, sums[3]);
    if constexpr (Squared) sums[4] = sums[4] + a;
  });
  const double* sums = totals.sums;
  return {{sums[0], sums[1], sums[2], sums[3]}, sums[4], totals.peak};
}

ShiftedSums shifted_sums(const Block& block, bool squared, double scale, double shift) {
  return with_samples(block, scale, [&](const auto* x, auto scaled) {
    return squared ? shifted_sums_of<true>(block, x, scaled, shift)
                   : shifted_sums_of<false>(block, x, scaled, shift);
  });
}

template <int K, class T, class Scale>
WeightSums whole_power_sums_of(const Block& block, const T* x, Scale scale) {
  // The peak only guards the range here, which the sixth power of a float never leaves.
  constexpr bool peak = K != 2 || !std::is_same_v<T, float> || !std::is_same_v<Scale, Unscaled>;
  const auto add = [=]<class V>(V sample, V* sums) {
    const V a = scale(sample);
    if constexpr (K == 0) {
      sums[0] = multiply_add(a, a, sums[0]);
    } else {
      const V power = a * a;
      V weight = power;
      for (int i = 1; i < K; ++i) weight = weight * power;
      sums[0] = sums[0] + power;
      sums[1] = sums[1] + weight;
      sums[2] = multiply_add(weight, power, sums[2]);
    }
  };
  if constexpr (K == 0) {
    const auto totals = sum_up_and_mark<1, 4, std::is_same_v<Scale, Unscaled>>(block, x, add);
    return {totals.sums[0], static_cast<double>(block.size), totals.sums[0], totals.peak};
  }
  const auto totals = sum_up<3, 2, peak>(block, x, add);
  const double* sums = totals.sums;
  const double level = peak ? totals.peak : sums[1] == 0 ? 0 : root(sums[2] / sums[1]);
  return {sums[0], sums[1], sums[2], level};
}

WeightSums whole_power_sums(const Block& block, int k, double scale) {
  return with_samples(block, scale, [&](const auto* x, auto scaled) {
    if (k == 0) return whole_power_sums_of<0>(block, x, scaled);
    if (k == 1) return whole_power_sums_of<1>(block, x, scaled);
    if (k == 2) return whole_power_sums_of<2>(block, x, scaled);
    return whole_power_sums_of<3>(block, x, scaled);
  });
}

Extent extent(const Block& block) {
  return with_samples(block, [&]<class T>(const T* x) {
    Vec<T> low = splat<Vec<T>>(x[0]);
    Vec<T> high = low;
    std::size_t i = 0;
    for (; i + 2 * lanes<T> <= block.size; i += 2 * lanes<T>) {
      const auto a = read<Vec<T>>(x + i);
      const auto b = read<Vec<T>>(x + i + lanes<T>);
      low = smaller(smaller(a, b), low);
      high = larger(larger(a, b), high);
    }
    Extent result = {static_cast<double>(x[0]), largest<T>(high)};
    for (std::size_t j = 0; j < lanes<T>; ++j) {
      result.minimum = smaller(static_cast<double>(low[j]), result.minimum);
    }
    for (; i < block.size; ++i) {
      result.minimum = smaller(static_cast<double>(x[i]), result.minimum);
      result.maximum = larger(static_cast<double>(x[i]), result.maximum);
    }
    return result;
  });
}

}  // namespace
}  // namespace vibshock::detail
