// Masks as bits, and packing the lanes that they choose.
#pragma once

#include "simd/vector.hpp"

namespace vibshock::detail {
namespace {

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

#ifdef VIBSHOCK_AVX512
template <int Predicate>
VIBSHOCK_INLINE __mmask16 compared(F32 a, F32 b) {
  return _mm512_cmp_ps_mask(a, b, Predicate);
}
template <int Predicate>
VIBSHOCK_INLINE __mmask8 compared(F64 a, F64 b) {
  return _mm512_cmp_pd_mask(a, b, Predicate);
}

/// One more in the lanes whose bits are set.
template <class Counts, class Bits>
VIBSHOCK_INLINE Counts counted(Counts counts, Bits bits) {
  const auto v = as<__m512i>(counts);
  if constexpr (sizeof(Bits) == 2) {
    return as<Counts>(_mm512_mask_add_epi32(v, bits, v, _mm512_set1_epi32(1)));
  } else {
    return as<Counts>(_mm512_mask_add_epi64(v, bits, v, _mm512_set1_epi64(1)));
  }
}
#endif

/// The same for two masks of 16-bit lanes, one after the other.
VIBSHOCK_INLINE std::uint64_t bits_of(I16 first, I16 second) {
#if defined(VIBSHOCK_AVX512)
  return _mm512_movepi16_mask(as<__m512i>(first)) |
         std::uint64_t{_mm512_movepi16_mask(as<__m512i>(second))} << 32U;
#elif defined(VIBSHOCK_AVX2)
  const __m256i bytes = _mm256_packs_epi16(as<__m256i>(first), as<__m256i>(second));
  return static_cast<unsigned>(_mm256_movemask_epi8(_mm256_permute4x64_epi64(bytes, 0xD8)));
#elif defined(VIBSHOCK_SSE2)
  return static_cast<unsigned>(
      _mm_movemask_epi8(_mm_packs_epi16(as<__m128i>(first), as<__m128i>(second))));
#else
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < lanes<std::int16_t>; ++i) {
    bits |= std::uint64_t{first[i] != 0} << i;
    bits |= std::uint64_t{second[i] != 0} << (i + lanes<std::int16_t>);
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

}  // namespace
}  // namespace vibshock::detail
