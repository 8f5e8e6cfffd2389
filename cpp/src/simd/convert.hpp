// Kernels that turn stored samples into blocks.
#pragma once

#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

using Byte = unsigned char;

struct Half {
  std::uint16_t bits;
};
struct Int24 {
  Byte bytes[3];
};
struct OffsetByte {
  Byte byte;
};

template <class Stored>
VIBSHOCK_INLINE Stored value_of(Stored stored) {
  return stored;
}
VIBSHOCK_INLINE int value_of(OffsetByte stored) { return stored.byte - 128; }
VIBSHOCK_INLINE int value_of(Int24 stored) {
  return stored.bytes[0] + stored.bytes[1] * 256 + as<std::int8_t>(stored.bytes[2]) * 65536;
}
VIBSHOCK_INLINE float value_of(Half stored) {
  const std::uint32_t exponent = (stored.bits >> 10U) & 31U;
  const std::uint32_t fraction = stored.bits & 1023U;
  const float magnitude =
      exponent == 0 ? static_cast<float>(fraction) * 0x1p-24F
                    : as<float>((exponent == 31 ? 255 : exponent + 112) << 23U | fraction << 13U);
  return (stored.bits >> 15U) != 0 ? -magnitude : magnitude;
}

/// A `Stride` known at compile time lets the compiler use whole vectors and shuffles.
template <class Stored, bool Swapped, std::ptrdiff_t Stride, class Out>
void convert_strided(const Byte* __restrict first, std::ptrdiff_t stride, std::size_t size,
                     Out* __restrict out) {
  for (std::size_t i = 0; i < size; ++i) {
    const Byte* at = first + static_cast<std::ptrdiff_t>(i) * (Stride != 0 ? Stride : stride);
    Byte reversed[sizeof(Stored)];
    if constexpr (Swapped) {
      for (std::size_t j = 0; j < sizeof(Stored); ++j) reversed[j] = at[sizeof(Stored) - 1 - j];
      at = reversed;
    }
    out[i] = static_cast<Out>(value_of(read<Stored>(at)));
  }
}

/// For samples so close that 16 bytes hold two. Returns how many it did without reading past them.
std::size_t convert_int24_pairs([[maybe_unused]] const Byte* first,
                                [[maybe_unused]] std::size_t stride,
                                [[maybe_unused]] std::size_t size, [[maybe_unused]] float* out) {
  std::size_t i = 0;
#if defined(VIBSHOCK_AVX2) || defined(VIBSHOCK_AVX512)
  if (stride < 3 || stride > 13) return 0;
  // Each sample goes to the top of its word, for the sign.
  const std::uint64_t pair = 0x0201008002010080 + (stride * 0x01010100 << 32U);
  const __m256i order = _mm256_set1_epi64x(as<long long>(pair));
  const auto two_pairs = [&](const Byte* at) {
    const __m256i bytes = _mm256_set_m128i(read<__m128i>(at + 4 * stride), read<__m128i>(at));
    return _mm256_shuffle_epi8(bytes, order);
  };
  for (; (i + 6) * stride + 16 + stride <= size * stride + 3; i += 8) {
    const Byte* at = first + i * stride;
    const __m256i words = _mm256_blend_epi32(two_pairs(at), two_pairs(at + 2 * stride), 0xCC);
    write(out + i, _mm256_cvtepi32_ps(_mm256_srai_epi32(words, 8)));
  }
#endif
  return i;
}

/// Reads four bytes for each three and returns how many samples it did: never the last one, whose
/// fourth byte may not exist.
std::size_t convert_int24(const Byte* first, std::ptrdiff_t stride, std::size_t size, float* out) {
  std::size_t i = 0;
  for (; i + lanes<float> < size; i += lanes<float>) {
    U32 words{};
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < lanes<float>; ++j) {
      words[j] = read<std::uint32_t>(first + static_cast<std::ptrdiff_t>(i + j) * stride);
    }
    const I32 values = as<I32>(words << 8) >> 8;
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < lanes<float>; ++j) out[i + j] = static_cast<float>(values[j]);
  }
  return i;
}

template <class Stored, class Out, bool Common = false>
bool convert_to(const Byte* first, std::ptrdiff_t stride, bool swapped, std::size_t size,
                void* buffer) {
  constexpr std::ptrdiff_t bytes = sizeof(Stored);
  auto* out = static_cast<Out*>(buffer);
  auto convert = swapped ? convert_strided<Stored, true, 0, Out>  //
                         : convert_strided<Stored, false, 0, Out>;
  if (!swapped && stride == bytes) convert = convert_strided<Stored, false, bytes, Out>;
  if constexpr (Common) {
    if (!swapped && stride == 2 * bytes) convert = convert_strided<Stored, false, 2 * bytes, Out>;
    if (!swapped && stride == 3 * bytes) convert = convert_strided<Stored, false, 3 * bytes, Out>;
    if (!swapped && stride == 4 * bytes) convert = convert_strided<Stored, false, 4 * bytes, Out>;
  }
  std::size_t done = 0;
  if constexpr (std::is_same_v<Stored, Int24>) {
    if (!swapped && stride > 0) {
      done = convert_int24_pairs(first, static_cast<std::size_t>(stride), size, out);
      if (done == 0) done = convert_int24(first, stride, size, out);
    }
  }
  convert(first + static_cast<std::ptrdiff_t>(done) * stride, stride, size - done, out + done);
  return std::is_same_v<Out, double>;
}

/// Turns four frames of four floats into rows.
VIBSHOCK_INLINE void transpose_floats(const Byte* at, std::ptrdiff_t stride, float* out,
                                      std::size_t spacing) {
#if defined(VIBSHOCK_SSE2) || defined(VIBSHOCK_AVX2) || defined(VIBSHOCK_AVX512)
  const auto a = read<__m128>(at), b = read<__m128>(at + stride);
  const auto c = read<__m128>(at + 2 * stride), d = read<__m128>(at + 3 * stride);
  const __m128 pairs[] = {_mm_unpacklo_ps(a, b), _mm_unpacklo_ps(c, d), _mm_unpackhi_ps(a, b),
                          _mm_unpackhi_ps(c, d)};
  for (std::size_t row = 0; row < 4; row += 2) {
    write(out + row * spacing, _mm_movelh_ps(pairs[row], pairs[row + 1]));
    write(out + (row + 1) * spacing, _mm_movehl_ps(pairs[row + 1], pairs[row]));
  }
#else
  for (std::size_t row = 0; row < 4; ++row) {
    for (std::ptrdiff_t i = 0; i < 4; ++i) {
      (out + row * spacing)[i] = read<float>(at + i * stride + row * sizeof(float));
    }
  }
#endif
}

/// A few frames at a time, so that their cache lines are fetched once, and each row gets a whole
/// one.
template <class Stored, class Out>
bool convert_frames(const Byte* first, std::ptrdiff_t stride, std::size_t channels,
                    std::size_t size, double* rows, std::size_t doubles_apart) {
  constexpr std::size_t tile = 16;
  constexpr std::ptrdiff_t lookahead = 32;
  const std::size_t spacing = doubles_apart * sizeof(double) / sizeof(Out);
  for (std::size_t i = 0; i < size; i += tile) {
    const Byte* at = first + static_cast<std::ptrdiff_t>(i) * stride;
    Out* out = reinterpret_cast<Out*>(rows) + i;
    for (std::ptrdiff_t frame = lookahead; frame < lookahead + std::ptrdiff_t{tile}; ++frame) {
      const std::uintptr_t later =
          as<std::uintptr_t>(at) + static_cast<std::uintptr_t>(frame * stride);
      prefetch(later);
      if constexpr (sizeof(Stored) > 4) prefetch(later + channels * sizeof(Stored) / 2);
      prefetch(later + channels * sizeof(Stored) - 1);
    }
    const std::size_t count = smaller(tile, size - i);
    std::size_t channel = 0;
    if constexpr (std::is_same_v<Stored, float>) {
      for (; count == tile && channel + 4 <= channels; channel += 4) {
        VIBSHOCK_UNROLL
        for (std::ptrdiff_t j = 0; j < std::ptrdiff_t{tile}; j += 4) {
          transpose_floats(at + j * stride + channel * sizeof(float), stride,
                           out + channel * spacing + j, spacing);
        }
      }
    }
    for (; channel < channels; ++channel) {
      convert_strided<Stored, false, 0>(at + channel * sizeof(Stored), stride, count,
                                        out + channel * spacing);
    }
  }
  return std::is_same_v<Out, double>;
}

struct Converters {
  decltype(&convert_to<float, float>) one;
  decltype(&convert_frames<float, float>) together;
};

template <class Stored, class Out, bool Common = false>
constexpr Converters converters = {convert_to<Stored, Out, Common>, convert_frames<Stored, Out>};

Converters converters_for(SampleType type) {
  // clang-format off
  switch (type) {
    case SampleType::float16:     return converters<Half, float>;
    case SampleType::float32:     return converters<float, float, true>;
    case SampleType::long_double: return converters<long double, double>;
    case SampleType::int8:        return converters<std::int8_t, float>;
    case SampleType::int16:       return converters<std::int16_t, float, true>;
    case SampleType::int24:       return converters<Int24, float>;
    case SampleType::int32:       return converters<std::int32_t, double, true>;
    case SampleType::int64:       return converters<std::int64_t, double>;
    case SampleType::uint8:       return converters<std::uint8_t, float>;
    case SampleType::uint16:      return converters<std::uint16_t, float>;
    case SampleType::uint32:      return converters<std::uint32_t, double>;
    case SampleType::uint64:      return converters<std::uint64_t, double>;
    case SampleType::offset_int8: return converters<OffsetByte, float>;
    case SampleType::float64:     break;
  }
  // clang-format on
  return converters<double, double, true>;
}

bool convert(const void* first, std::ptrdiff_t stride, SampleType type, bool byte_swapped,
             std::size_t size, void* out) {
  return converters_for(type).one(static_cast<const Byte*>(first), stride, byte_swapped, size, out);
}

bool convert_together(const void* first, std::ptrdiff_t stride, SampleType type,
                      std::size_t channels, std::size_t size, double* out, std::size_t spacing) {
  return converters_for(type).together(static_cast<const Byte*>(first), stride, channels, size, out,
                                       spacing);
}

void subtract(const Block& block, double offset, double* out) {
  with_samples(block, [=, size = block.size](const auto* x) {
    for_each_vector(size, [=]<class V>(V, std::size_t i) {
      // A zero offset must not flush subnormal samples.
      const V a = read_wide<V>(x + i);
      write(out + i, offset == 0 ? a : a - splat<V>(offset));
    });
  });
}

template <std::size_t Axes, class T, class Scale>
double magnitude_of(const Block* axes, const double* gains, std::size_t count, Scale scale,
                    double unscale, double* out) {
  F64 peak{};
  Prefetcher<lanes<double>> prefetcher(axes[0]);
  for_each_vector(axes[0].size, [&]<class V>(V, std::size_t i) {
    prefetcher.next();
    V power{}, largest_here{};
    for (std::size_t axis = 0; axis < (Axes != 0 ? Axes : count); ++axis) {
      const V a = read_wide<V>(static_cast<const T*>(axes[axis].data) + i) * splat<V>(gains[axis]);
      if constexpr (std::is_same_v<T, double>) largest_here = larger(absolute(a), largest_here);
      power = power + scale(a) * scale(a);  // unfused, so that the remainder rounds alike
    }
    if constexpr (std::is_same_v<V, double>) {
      peak = larger(splat<F64>(largest_here), peak);
    } else {
      peak = larger(largest_here, peak);
    }
    write(out + i, root(power) * splat<V>(unscale));
  });
  return largest<double>(peak);
}

double magnitude(const Block* axes, const double* gains, std::size_t count, double scale,
                 double* out) {
  return with_samples(axes[0], scale, [&]<class T>(const T*, auto scaled) {
    return count == 3 ? magnitude_of<3, T>(axes, gains, count, scaled, 1 / scale, out)
                      : magnitude_of<0, T>(axes, gains, count, scaled, 1 / scale, out);
  });
}

}  // namespace
}  // namespace vibshock::detail
