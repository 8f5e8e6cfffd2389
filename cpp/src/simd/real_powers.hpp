// The kernel for weights (|a| / reference)^2k with any k > 0.
#pragma once

#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

constexpr int mantissa_bits = 52;
constexpr double ln2 = 0.6931471805599453;
// Vectors that go through each step together, so that the long dependency chains overlap.
constexpr std::size_t batch = 4;

/// Square-and-multiply, for a whole exponent 2k and a reference that is a power of two.
struct WholePower {
  unsigned exponent;
  double scale, inverse_reference;

  VIBSHOCK_INLINE void operator()(const F64* magnitudes, F64* weights) const {
    F64 base[batch];
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < batch; ++j) {
      base[j] = magnitudes[j] * splat<F64>(scale) * splat<F64>(inverse_reference);
      weights[j] = (exponent & 1U) != 0 ? base[j] : splat<F64>(1.0);
    }
    for (unsigned rest = exponent >> 1U; rest != 0; rest >>= 1U) {
      VIBSHOCK_UNROLL
      for (std::size_t j = 0; j < batch; ++j) {
        base[j] = base[j] * base[j];
        if ((rest & 1U) != 0) weights[j] = weights[j] * base[j];
      }
    }
  }
};

struct Series {
  double atanh[10] = {};  // atanh(s) / s in powers of s², within 3e-17 for |s| < 0.172
  double exp2[13] = {};   // 2^f in powers of f, within 2e-16 for |f| <= 1/2
  constexpr Series() {
    for (int i = 0; i < 10; ++i) atanh[i] = 1.0 / (2 * i + 1);
    exp2[0] = 1;
    for (int i = 1; i < 13; ++i) exp2[i] = exp2[i - 1] * ln2 / i;
  }
};
constexpr Series series;

template <std::size_t Terms>
VIBSHOCK_INLINE void evaluate(const double (&coefficients)[Terms], const F64* x, F64* out) {
  VIBSHOCK_UNROLL
  for (std::size_t j = 0; j < batch; ++j) out[j] = splat<F64>(coefficients[Terms - 1]);
  VIBSHOCK_UNROLL
  for (std::size_t term = 2; term <= Terms; ++term) {
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < batch; ++j) {
      out[j] = multiply_add(out[j], x[j], splat<F64>(coefficients[Terms - term]));
    }
  }
}

/// 2^(2k log2(|a| / reference)). The ratio is never formed: it could underflow while its power,
/// for a small k, still counts.
class RealPower {
 public:
  RealPower(double k, double reference) : exponent_(2 * smaller(k, 1e300)) {
    const bool subnormal = reference < smallest_normal;
    int octave = 0;
    mantissa_ = 2 * ::frexp(subnormal ? reference * 0x1p64 : reference, &octave);
    octave_offset_ = 0x1p52 + octave_bias + (octave - 1) - (subnormal ? 64 : 0);
    origin_ = as<std::uint64_t>(mantissa_ * ::sqrt(0.5));
  }

  VIBSHOCK_INLINE void operator()(const F64* magnitudes, F64* weights) const {
    const F64 rounder = splat<F64>(0x1.8p52);
    const U64 bias = splat<U64>(std::uint64_t{octave_bias} << mantissa_bits);
    F64 octaves[batch], s[batch], argument[batch], polynomial[batch], rounded[batch];
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < batch; ++j) {
      // |a| / reference = 2^octaves * m / mantissa, with m within a factor sqrt(2) of mantissa.
      const auto subnormal = magnitudes[j] < splat<F64>(smallest_normal);
      const U64 bits =
          as<U64>(choose(subnormal, magnitudes[j] * splat<F64>(0x1p64), magnitudes[j])) + bias;
      const U64 biased = (bits - splat<U64>(origin_)) >> mantissa_bits;
      const F64 m = as<F64>(bits - (biased << mantissa_bits));
      octaves[j] = as<F64>(biased | as<U64>(splat<F64>(0x1p52))) - splat<F64>(octave_offset_) -
                   keep(subnormal, splat<F64>(64.0));
      s[j] = (m - splat<F64>(mantissa_)) / (m + splat<F64>(mantissa_));
      argument[j] = s[j] * s[j];
    }
    evaluate(series.atanh, argument, polynomial);
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < batch; ++j) {
      const F64 logarithm = multiply_add(s[j] * splat<F64>(2 / ln2), polynomial[j], octaves[j]);
      const F64 t = larger(logarithm * splat<F64>(exponent_), splat<F64>(-1000.0));
      rounded[j] = t + rounder;
      argument[j] = t - (rounded[j] - rounder);
    }
    evaluate(series.exp2, argument, polynomial);
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < batch; ++j) {
      const F64 weight = as<F64>(as<U64>(polynomial[j]) + (as<U64>(rounded[j]) << mantissa_bits));
      weights[j] = keep(F64{} < magnitudes[j], weight);
    }
  }

 private:
  static constexpr int octave_bias = 1024;  // keeps the difference of two bit patterns positive
  static constexpr double smallest_normal = 0x1p-1022;
  double exponent_, mantissa_, octave_offset_;
  std::uint64_t origin_;
};

template <class T, class Power>
WeightSums weigh(const Block& block, const T* x, double scale, const Power& power) {
  constexpr std::size_t step = batch * lanes<double>;
  Prefetcher<step> prefetcher(block);
  F64 weight{}, weighted{};
  T padded[step] = {};  // zeros weigh nothing
  for (std::size_t i = 0; i < block.size; i += step) {
    prefetcher.next();
    const T* next = x + i;
    if (block.size - i < step) {
      std::memcpy(padded, next, (block.size - i) * sizeof(T));
      next = padded;
    }
    F64 magnitudes[batch], weights[batch];
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < batch; ++j) {
      magnitudes[j] = absolute(read_wide<F64>(next + j * lanes<double>));
    }
    power(magnitudes, weights);
    F64 step_weight{}, step_weighted{};
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < batch; ++j) {
      const F64 a = magnitudes[j] * splat<F64>(scale);
      step_weight = step_weight + weights[j];
      step_weighted = multiply_add(weights[j], a * a, step_weighted);
    }
    weight = weight + step_weight;
    weighted = weighted + step_weighted;
  }
  return {0, total(weight), total(weighted), 0};
}

WeightSums real_power_sums(const Block& block, double k, double scale, double reference) {
  const bool whole = k >= 0.5 && k <= 64 && 2 * k == ::floor(2 * k) &&
                     as<std::uint64_t>(reference) << (64 - mantissa_bits) == 0;
  return with_samples(block, [&](const auto* x) {
    if (!whole) return weigh(block, x, scale, RealPower(k, reference));
    return weigh(block, x, scale,
                 WholePower{static_cast<unsigned>(2 * k), scale, 1 / (reference * scale)});
  });
}

}  // namespace
}  // namespace vibshock::detail
