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

#ifdef VIBSHOCK_AVX2
/// For each mask, the 32-bit permutation that moves its lanes to the front.
template <class T>
struct PackTable {
  alignas(32) std::int32_t order[1U << lanes<T>][8] = {};
  constexpr PackTable() {
    constexpr std::size_t words = sizeof(T) / 4;
    for (std::size_t mask = 0; mask < 1U << lanes<T>; ++mask) {
      std::size_t next = 0;
      for (std::size_t word = 0; word < 8; ++word) {
        if ((mask >> (word / words)) & 1U) order[mask][next++] = static_cast<std::int32_t>(word);
      }
    }
  }
};
template <class T>
constexpr PackTable<T> pack_table;
#endif

/// Bit i is set if lane i of the mask is.
template <class T, class Mask>
VIBSHOCK_INLINE unsigned bits_of(Mask mask) {
  constexpr bool narrow = sizeof(T) == 4;
#if defined(VIBSHOCK_AVX512)
  return narrow ? _mm512_movepi32_mask(as<__m512i>(mask)) : _mm512_movepi64_mask(as<__m512i>(mask));
#elif defined(VIBSHOCK_AVX2)
  return static_cast<unsigned>(narrow ? _mm256_movemask_ps(as<__m256>(mask))
                                      : _mm256_movemask_pd(as<__m256d>(mask)));
#elif defined(VIBSHOCK_SSE2)
  return static_cast<unsigned>(narrow ? _mm_movemask_ps(as<__m128>(mask))
                                      : _mm_movemask_pd(as<__m128d>(mask)));
#else
  unsigned bits = 0;
  for (unsigned i = 0; i < VIBSHOCK_VECTOR_BYTES / (narrow ? 4 : 8); ++i) {
    bits |= static_cast<unsigned>(mask[i]) & (1U << i);
  }
  return bits;
#endif
}

VIBSHOCK_INLINE std::size_t count_bits(std::uint64_t bits) {
#ifdef __GNUC__
  return static_cast<std::size_t>(__builtin_popcountll(bits));
#else
  std::size_t count = 0;
  for (; bits != 0; bits &= bits - 1) ++count;
  return count;
#endif
}

/// For bits other than 0.
VIBSHOCK_INLINE std::size_t lowest_bit(std::uint64_t bits) {
#ifdef __GNUC__
  return static_cast<std::size_t>(__builtin_ctzll(bits));
#else
  return count_bits(~bits & (bits - 1));
#endif
}

/// Stores the lanes whose bits are set one after another, and returns how many. May write a whole
/// vector.
template <class T>
VIBSHOCK_INLINE std::size_t pack(T* out, Vec<T> v, unsigned bits) {
#if defined(VIBSHOCK_AVX512)
  write(out, sizeof(T) == 4
                 ? _mm512_maskz_compress_epi32(static_cast<__mmask16>(bits), as<__m512i>(v))
                 : _mm512_maskz_compress_epi64(static_cast<__mmask8>(bits), as<__m512i>(v)));
  return count_bits(bits);
#elif defined(VIBSHOCK_AVX2)
  write(out, _mm256_permutevar8x32_ps(as<__m256>(v), read<__m256i>(pack_table<T>.order[bits])));
  return count_bits(bits);
#else
  std::size_t count = 0;
  for (std::size_t i = 0; i < lanes<T>; ++i) {
    out[count] = v[i];
    count += (bits >> i) & 1U;
  }
  return count;
#endif
}

/// Transposes a square of lanes<double> rows in place.
VIBSHOCK_INLINE void transpose(F64* rows) {
#ifdef VIBSHOCK_AVX2
  const F64 even01 = _mm256_unpacklo_pd(rows[0], rows[1]);
  const F64 odd01 = _mm256_unpackhi_pd(rows[0], rows[1]);
  const F64 even23 = _mm256_unpacklo_pd(rows[2], rows[3]);
  const F64 odd23 = _mm256_unpackhi_pd(rows[2], rows[3]);
  rows[0] = _mm256_insertf128_pd(even01, _mm256_castpd256_pd128(even23), 1);
  rows[1] = _mm256_insertf128_pd(odd01, _mm256_castpd256_pd128(odd23), 1);
  rows[2] = _mm256_permute2f128_pd(even01, even23, 0x31);
  rows[3] = _mm256_permute2f128_pd(odd01, odd23, 0x31);
#else
  for (std::size_t i = 0; i < lanes<double>; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double upper = rows[i][j];
      rows[i][j] = rows[j][i];
      rows[j][i] = upper;
    }
  }
#endif
}

}  // namespace
}  // namespace vibshock::detail
