// The kernels of cells.hpp.
#pragma once

#include "simd/cells.hpp"
#include "simd/masks.hpp"
#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

VIBSHOCK_INLINE float add_product(float sum, float a, float b) { return a * b + sum; }
VIBSHOCK_INLINE F32 add_product(F32 sum, F32 a, F32 b) {
#if defined(VIBSHOCK_AVX512)
  return _mm512_fmadd_ps(a, b, sum);
#elif defined(VIBSHOCK_AVX2)
  return _mm256_fmadd_ps(a, b, sum);
#else
  return a * b + sum;
#endif
}

/// Combines the lanes by halves, which is quicker than one after the other.
template <std::size_t Count = lanes<float>, class Combine>
VIBSHOCK_INLINE float folded(const float* values, Combine combine) {
  if constexpr (Count == 1) {
    return values[0];
  } else {
    float halves[Count / 2];
    for (std::size_t i = 0; i < Count / 2; ++i) {
      halves[i] = combine(values[i], values[i + Count / 2]);
    }
    return folded<Count / 2>(halves, combine);
  }
}

template <class Combine>
VIBSHOCK_INLINE float folded_lanes(F32 v, Combine combine) {
  float values[lanes<float>];
  write(values, v);
  return folded(values, combine);
}

VIBSHOCK_INLINE float sum_of_lanes(F32 v) {
  return folded_lanes(v, [](float a, float b) { return a + b; });
}

CellRange cell_range(const float* x, std::size_t size) {
  constexpr std::size_t width = lanes<float>;
  F32 low = splat<F32>(x[0]), high = low, sum{};
  std::size_t i = 0;
  for (; i + 4 * width <= size; i += 4 * width) {
    const F32 a = read<F32>(x + i), b = read<F32>(x + i + width);
    const F32 c = read<F32>(x + i + 2 * width), d = read<F32>(x + i + 3 * width);
    low = smaller(smaller(smaller(a, b), smaller(c, d)), low);
    high = larger(larger(larger(a, b), larger(c, d)), high);
    sum = sum + ((a + b) + (c + d));
  }
  for (; i + width <= size; i += width) {
    const F32 a = read<F32>(x + i);
    low = smaller(a, low);
    high = larger(a, high);
    sum = sum + a;
  }
  CellRange range = {folded_lanes(low, [](float a, float b) { return smaller(a, b); }),
                     folded_lanes(high, [](float a, float b) { return larger(a, b); }),
                     sum_of_lanes(sum)};
  for (; i < size; ++i) {
    range = {smaller(x[i], range.minimum), larger(x[i], range.maximum), range.sum + x[i]};
  }
  return range;
}

/// `Step` is the distance between the runs of samples that it takes.
template <bool Smoothed, std::size_t Step>
CellPowers cell_powers(const float* x, std::size_t size, float centre, float scale) {
  constexpr std::size_t run = CellKernels::run;
  const float factor = Smoothed ? scale / 4 : scale, shift = -centre * scale;
  const auto add = [=]<class V>(const float* at, V* sums) {
    V a = read<V>(at);
    if constexpr (Smoothed) a = (read<V>(at - 1) + a) + (read<V>(at + 1) + a);
    const V d = add_product(splat<V>(shift), a, splat<V>(factor));
    const V square = d * d, cube = square * d;
    sums[2] = add_product(sums[2], square, square);
    sums[4] = add_product(sums[4], cube, cube);
    if constexpr (!Smoothed) {
      sums[0] = sums[0] + square;
      sums[1] = sums[1] + cube;
      sums[3] = add_product(sums[3], square, cube);
    }
  };
  F32 sums[2][5] = {};
  float rest[5] = {};
  std::size_t i = 0;
  for (; i + run <= size; i += Step) {
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < run / lanes<float>; ++j) add(x + i + j * lanes<float>, sums[j % 2]);
  }
  CellPowers powers = {Step == run ? size : i / Step * run, {}};
  for (; Step == run && i < size; ++i) add(x + i, rest);
  VIBSHOCK_UNROLL
  for (std::size_t j = 0; j < 5; ++j) {
    powers.sums[j] = static_cast<double>(sum_of_lanes(sums[0][j] + sums[1][j]) + rest[j]);
  }
  return powers;
}

VIBSHOCK_INLINE unsigned equal_lanes(const float* x, F32 value) {
  const F32 a = read<F32>(x);
  return bits_of<float>((a <= value) & (value <= a));
}

Repeats cell_repeats(const float* x, std::size_t size, float value, float sign) {
  const float sample = value * sign;
  Repeats found = {0, 0, 0, -HUGE_VALF};
  F32 next = splat<F32>(found.next);
  std::size_t i = 0;
  for (; i + lanes<float> <= size; i += lanes<float>) {
    const F32 a = read<F32>(x + i) * splat<F32>(sign);
    next = larger(choose(a < splat<F32>(value), a, splat<F32>(found.next)), next);
    const unsigned hits = equal_lanes(x + i, splat<F32>(sample));
    if (hits == 0) continue;
    const unsigned seconds = hits & equal_lanes(x + i - 1, splat<F32>(sample));
    found.count += count_bits(hits);
    found.seconds += count_bits(seconds);
    found.thirds += count_bits(seconds & equal_lanes(x + i - 2, splat<F32>(sample)));
  }
  found.next = folded_lanes(next, [](float a, float b) { return larger(a, b); });
  for (const float* at = x + i; at < x + size; ++at) {
    if (*at * sign < value) found.next = larger(*at * sign, found.next);
    if (*at != sample) continue;
    ++found.count;
    found.seconds += at[-1] == sample ? 1U : 0U;
    found.thirds += at[-1] == sample && at[-2] == sample ? 1U : 0U;
  }
  return found;
}

std::size_t cell_find(const float* x, std::size_t size, float value) {
  std::size_t i = 0;
  while (i + lanes<float> <= size && equal_lanes(x + i, splat<F32>(value)) == 0) i += lanes<float>;
  while (i < size && x[i] != value) ++i;
  return i;
}

constexpr CellKernels cell_kernels = {cell_range,
                                      cell_powers<false, CellKernels::run>,
                                      cell_powers<false, 101>,
                                      cell_powers<true, CellKernels::run>,
                                      cell_repeats,
                                      cell_find};

}  // namespace
}  // namespace vibshock::detail
