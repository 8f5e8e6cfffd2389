// The vector type that the kernels are written against, as wide as the target's registers.
// Everything has internal linkage, so no code for one instruction set can reach another.
#pragma once

#include <math.h>  // NOLINT(modernize-deprecated-headers): <cmath> has inline overloads
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#if defined(__GNUC__) && !defined(VIBSHOCK_PLAIN_VECTORS)
#define VIBSHOCK_INLINE inline __attribute__((always_inline))
#if VIBSHOCK_VECTOR_BYTES == 64
#define VIBSHOCK_AVX512
#elif VIBSHOCK_VECTOR_BYTES == 32
#define VIBSHOCK_AVX2
#elif defined(__SSE2__)
#define VIBSHOCK_SSE2
#elif defined(__aarch64__)
#define VIBSHOCK_NEON
#endif
#ifdef VIBSHOCK_NEON
#include <arm_neon.h>
#elif defined(__SSE2__)
#include <immintrin.h>
#endif
#else
#define VIBSHOCK_INLINE inline
#include "simd/vector_plain.hpp"
#endif

namespace vibshock::detail {
namespace {

#if defined(__GNUC__) && !defined(VIBSHOCK_PLAIN_VECTORS)
template <class T>
struct VectorOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias
  typedef T type __attribute__((vector_size(VIBSHOCK_VECTOR_BYTES)));
};
template <class T>
using Vec = typename VectorOf<T>::type;
#endif

template <class T>
constexpr std::size_t lanes = VIBSHOCK_VECTOR_BYTES / sizeof(T);

using F32 = Vec<float>;
using F64 = Vec<double>;
using I16 = Vec<std::int16_t>;
using U16 = Vec<std::uint16_t>;
using I32 = Vec<std::int32_t>;
using U32 = Vec<std::uint32_t>;
using U64 = Vec<std::uint64_t>;

template <class To, class From>
VIBSHOCK_INLINE To as(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

template <class V>
VIBSHOCK_INLINE V read(const void* from) {
  V v;
  std::memcpy(&v, from, sizeof v);
  return v;
}

template <class V>
VIBSHOCK_INLINE void write(void* to, V v) {
  std::memcpy(to, &v, sizeof v);
}

/// V may be a scalar, so that one piece of code serves a loop and its remainder.
template <class V, class T>
VIBSHOCK_INLINE V splat(T value) {
  if constexpr (sizeof(V) == sizeof(T)) {
    return value;
  } else if constexpr (!std::is_class_v<V>) {
    return value - V{};  // filling it lane by lane is not hoisted out of loops
  } else {
    V v{};
    for (std::size_t i = 0; i < lanes<T>; ++i) v[i] = value;
    return v;
  }
}

VIBSHOCK_INLINE void prefetch([[maybe_unused]] std::uintptr_t address) {
#ifdef __GNUC__
  __builtin_prefetch(as<const void*>(address));
#endif
}

/// For a vector that is used twice, which GCC would otherwise load twice.
VIBSHOCK_INLINE F64 read_once(const double* from) {
  F64 v = read<F64>(from);
#ifdef VIBSHOCK_AVX2
  __asm__("" : "+x"(v));
#endif
  return v;
}

/// Zero in the lanes that the mask leaves out.
template <class V, class Mask>
VIBSHOCK_INLINE V keep(Mask mask, V v) {
  return as<V>(mask & as<Mask>(v));
}

template <class V, class Mask>
VIBSHOCK_INLINE V choose(Mask mask, V yes, V no) {
  return as<V>(as<Mask>(no) ^ (mask & (as<Mask>(yes) ^ as<Mask>(no))));
}

VIBSHOCK_INLINE double absolute(double x) { return ::fabs(x); }
VIBSHOCK_INLINE F64 absolute(F64 v) { return as<F64>(as<U64>(v) & splat<U64>(UINT64_MAX >> 1)); }
VIBSHOCK_INLINE F32 absolute(F32 v) { return as<F32>(as<U32>(v) & splat<U32>(UINT32_MAX >> 1)); }

template <class V>
VIBSHOCK_INLINE V larger(V a, V b) {
  if constexpr (std::is_class_v<V>) {
    return choose(b < a, a, b);
  } else {
    return b < a ? a : b;
  }
}

template <class V>
VIBSHOCK_INLINE V smaller(V a, V b) {
  if constexpr (std::is_class_v<V>) {
    return choose(a < b, a, b);
  } else {
    return a < b ? a : b;
  }
}

/// a * b + c, fused where the instruction set can.
VIBSHOCK_INLINE double multiply_add(double a, double b, double c) { return a * b + c; }
VIBSHOCK_INLINE F64 multiply_add(F64 a, F64 b, F64 c) {
#if defined(VIBSHOCK_AVX512)
  return _mm512_fmadd_pd(a, b, c);
#elif defined(VIBSHOCK_AVX2)
  return _mm256_fmadd_pd(a, b, c);
#elif defined(VIBSHOCK_NEON)
  return vfmaq_f64(c, a, b);
#else
  return a * b + c;
#endif
}

VIBSHOCK_INLINE double root(double x) { return ::sqrt(x); }
VIBSHOCK_INLINE F64 root(F64 v) {
#if defined(VIBSHOCK_AVX512)
  return _mm512_maskz_sqrt_pd(0xFF, v);
#elif defined(VIBSHOCK_AVX2)
  return _mm256_sqrt_pd(v);
#else
  for (std::size_t i = 0; i < lanes<double>; ++i) v[i] = ::sqrt(v[i]);
  return v;
#endif
}

/// The next samples as an F64, or the next one as a double.
template <class V, class T>
VIBSHOCK_INLINE V read_wide(const T* from) {
  if constexpr (std::is_same_v<V, double>) {
    return static_cast<double>(*from);
  } else if constexpr (std::is_same_v<T, double>) {
    return read<F64>(from);
  } else {
#if defined(VIBSHOCK_AVX512)
    return _mm512_maskz_cvtps_pd(0xFF, read<__m256>(from));
#elif defined(VIBSHOCK_AVX2)
    return _mm256_cvtps_pd(read<__m128>(from));
#elif defined(VIBSHOCK_SSE2)
    return _mm_cvtps_pd(_mm_castpd_ps(_mm_set_sd(read<double>(from))));
#else
    V v{};
    for (std::size_t i = 0; i < lanes<double>; ++i) v[i] = static_cast<double>(from[i]);
    return v;
#endif
  }
}

/// The sum of the squares of each two neighbouring lanes.
VIBSHOCK_INLINE U32 paired_squares(I16 v) {
#if defined(VIBSHOCK_AVX512)
  return as<U32>(_mm512_madd_epi16(as<__m512i>(v), as<__m512i>(v)));
#elif defined(VIBSHOCK_AVX2)
  return as<U32>(_mm256_madd_epi16(as<__m256i>(v), as<__m256i>(v)));
#elif defined(VIBSHOCK_SSE2)
  return as<U32>(_mm_madd_epi16(as<__m128i>(v), as<__m128i>(v)));
#else
  const U32 even = as<U32>(as<I32>(as<U32>(v) << 16) >> 16), odd = as<U32>(as<I32>(v) >> 16);
  return even * even + odd * odd;
#endif
}

VIBSHOCK_INLINE double total(double x) { return x; }
VIBSHOCK_INLINE double total(F64 v) {
  double sum = 0;
  for (std::size_t i = 0; i < lanes<double>; ++i) sum += v[i];
  return sum;
}

template <class T>
VIBSHOCK_INLINE double largest(Vec<T> v) {
  T result = v[0];
  for (std::size_t i = 1; i < lanes<T>; ++i) result = larger<T>(v[i], result);
  return static_cast<double>(result);
}

/// The columns of a square of lanes<double> rows that begin `stride` samples apart.
template <class T>
VIBSHOCK_INLINE void read_transposed(const T* from, std::size_t stride, F64* columns) {
  // Half rows are put side by side as they are loaded: to cross the halves later is slow.
#if defined(VIBSHOCK_AVX512)
  const auto halves = [&](const T* row) -> F64 {
    const T* later = row + 4 * stride;
    if constexpr (std::is_same_v<T, double>) {
      return _mm512_mask_broadcast_f64x4(_mm512_maskz_broadcast_f64x4(0x0F, read<__m256d>(row)),
                                         0xF0, read<__m256d>(later));
    } else {
      return _mm512_maskz_cvtps_pd(0xFF, _mm256_set_m128(read<__m128>(later), read<__m128>(row)));
    }
  };
  const auto pick = [](F64 a, F64 b, U64 lanes_of_both) -> F64 {
    return _mm512_permutex2var_pd(a, as<__m512i>(lanes_of_both), b);
  };
  for (std::size_t j = 0; j < 8; j += 4) {
    const F64 rows[] = {halves(from + j), halves(from + stride + j), halves(from + 2 * stride + j),
                        halves(from + 3 * stride + j)};
    for (std::size_t odd = 0; odd < 2; ++odd) {
      const U64 pairs = U64{0, 8, 2, 10, 4, 12, 6, 14} + odd;
      const F64 upper = pick(rows[0], rows[1], pairs), lower = pick(rows[2], rows[3], pairs);
      columns[j + odd] = pick(upper, lower, U64{0, 1, 8, 9, 4, 5, 12, 13});
      columns[j + odd + 2] = pick(upper, lower, U64{2, 3, 10, 11, 6, 7, 14, 15});
    }
  }
#elif defined(VIBSHOCK_AVX2)
  const auto halves = [&](const T* row) {
    if constexpr (std::is_same_v<T, double>) {
      return _mm256_loadu2_m128d(row + 2 * stride, row);
    } else {
      const __m128d both = _mm_set_pd(read<double>(row + 2 * stride), read<double>(row));
      return _mm256_cvtps_pd(_mm_castpd_ps(both));
    }
  };
  for (std::size_t j = 0; j < 4; j += 2) {
    const F64 even = halves(from + j), odd = halves(from + stride + j);
    columns[j] = _mm256_unpacklo_pd(even, odd);
    columns[j + 1] = _mm256_unpackhi_pd(even, odd);
  }
#else
  for (std::size_t i = 0; i < lanes<double>; ++i) columns[i] = read_wide<F64>(from + i * stride);
  for (std::size_t i = 0; i < lanes<double>; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double upper = columns[i][j];
      columns[i][j] = columns[j][i];
      columns[j][i] = upper;
    }
  }
#endif
}

}  // namespace
}  // namespace vibshock::detail
