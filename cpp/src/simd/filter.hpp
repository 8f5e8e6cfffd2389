// The filter kernel. A block is cut into equal time segments, one per lane. For each section, a
// dot product gives the state in which a segment would end if it began at rest; carrying those
// from segment to segment gives each its true first state, and then all segments run side by side.
#pragma once

#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

constexpr std::size_t width = lanes<double>;
constexpr std::size_t filter_vectors = 4;  // enough to hide the latency of the recursion
constexpr std::size_t segments = filter_vectors * width;
static_assert(block_size / segments <= DeltaSection::longest_segment);

template <class V>
struct Recursion {
  V b0, b1, b2, minus_a1, minus_a2;

  explicit Recursion(const DeltaSection& section)
      : b0(splat<V>(section.b0)),
        b1(splat<V>(section.b1)),
        b2(splat<V>(section.b2)),
        minus_a1(splat<V>(-section.a1)),
        minus_a2(splat<V>(-section.a2)) {}

  VIBSHOCK_INLINE V step(V x, V& s0, V& s1) const {
    const V y = multiply_add(b0, x, s0);
    s0 = multiply_add(minus_a1, y, multiply_add(b1, x, s1) + s0);
    s1 = multiply_add(minus_a2, y, multiply_add(b2, x, s1));
    return y;
  }
};

/// Filters `work`, which holds sample j of every segment side by side, in place.
void filter_segments(const DeltaSection& section, std::size_t length, double* state, double* work) {
  F64 s0[filter_vectors] = {}, s1[filter_vectors] = {};
  for (std::size_t j = 0; j < length; ++j) {
    const F64 to_s0 = splat<F64>(section.impulse[length - 1 - j][0]);
    const F64 to_s1 = splat<F64>(section.impulse[length - 1 - j][1]);
    VIBSHOCK_UNROLL
    for (std::size_t v = 0; v < filter_vectors; ++v) {
      const F64 x = read<F64>(work + j * segments + v * width);
      s0[v] = multiply_add(to_s0, x, s0[v]);
      s1[v] = multiply_add(to_s1, x, s1[v]);
    }
  }

  double edge0[segments], edge1[segments];
  VIBSHOCK_UNROLL
  for (std::size_t v = 0; v < filter_vectors; ++v) {
    write(edge0 + v * width, s0[v]);
    write(edge1 + v * width, s1[v]);
  }
  const double* carry = section.transition[length];
  double now0 = state[0], now1 = state[1];
  for (std::size_t i = 0; i < segments; ++i) {
    const double end0 = carry[0] * now0 + (carry[1] * now1 + edge0[i]);
    const double end1 = carry[2] * now0 + (carry[3] * now1 + edge1[i]);
    edge0[i] = now0;
    edge1[i] = now1;
    now0 = end0;
    now1 = end1;
  }
  state[0] = now0;
  state[1] = now1;
  VIBSHOCK_UNROLL
  for (std::size_t v = 0; v < filter_vectors; ++v) {
    s0[v] = read<F64>(edge0 + v * width);
    s1[v] = read<F64>(edge1 + v * width);
  }

  const Recursion<F64> recursion(section);
  for (double* row = work; row != work + length * segments; row += segments) {
    VIBSHOCK_UNROLL
    for (std::size_t v = 0; v < filter_vectors; ++v) {
      write(row + v * width, recursion.step(read<F64>(row + v * width), s0[v], s1[v]));
    }
  }
}

/// Moves samples between time order and the side-by-side order of `filter_segments`, plus `offset`.
template <bool ToSegments, class T>
void rearrange(const T* from, std::size_t length, double offset, double* to) {
  for (std::size_t segment = 0; segment < segments; segment += width) {
    for (std::size_t j = 0; j < length; j += width) {
      F64 square[width];
      VIBSHOCK_UNROLL
      for (std::size_t row = 0; row < width; ++row) {
        const std::size_t at = ToSegments ? (segment + row) * length + j  //
                                          : (j + row) * segments + segment;
        square[row] = read_wide<F64>(from + at) + splat<F64>(offset);
      }
      transpose(square);
      VIBSHOCK_UNROLL
      for (std::size_t row = 0; row < width; ++row) {
        const std::size_t at = ToSegments ? (j + row) * segments + segment  //
                                          : (segment + row) * length + j;
        write(to + at, square[row]);
      }
    }
  }
}

void filter(const Block& block, double level, const DeltaSection* sections, std::size_t count,
            double offset, double* state, double* work, double* out) {
  with_samples(block, [&](const auto* x) {
    const std::size_t length = block.size / (segments * width) * width;
    if (length != 0) {
      rearrange<true>(x, length, -level, work);
      for (std::size_t s = 0; s < count; ++s) {
        filter_segments(sections[s], length, state + 2 * s, work);
      }
      rearrange<false>(work, length, offset, out);
    }
    for (std::size_t i = length * segments; i < block.size; ++i) {
      double value = static_cast<double>(x[i]) - level;
      for (std::size_t s = 0; s < count; ++s) {
        value = Recursion<double>(sections[s]).step(value, state[2 * s], state[2 * s + 1]);
      }
      out[i] = value + offset;
    }
  });
}

}  // namespace
}  // namespace vibshock::detail
