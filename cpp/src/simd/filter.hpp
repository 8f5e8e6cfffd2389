// The filter kernel. A block is cut into equal time segments, one per lane. For each section, a
// dot product gives the state in which a segment would end if it began at rest; carrying those
// from segment to segment gives each its true first state, and then all segments run side by side.
#pragma once

#include "simd/convert.hpp"
#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

constexpr std::size_t width = lanes<double>;
constexpr std::size_t filter_vectors = 4;  // enough to hide the latency of the recursion
constexpr std::size_t segments = filter_vectors * width;
static_assert(block_size / segments <= DeltaSection::longest_segment);

/// What the numerator needs: b0 = 1 turns a multiplication into an addition, and b1 = b2 = 0 saves
/// another.
enum class Numerator : std::uint8_t { general, monic, high_pass };

template <class V, Numerator Form>
struct Recursion {
  V b0, b2, minus_a1, minus_a2;
  V x_to_s0, s0_to_s0;  // with y put into the equation for s0, which saves an addition

  explicit Recursion(const DeltaSection& section)
      : b0(splat<V>(section.b0)),
        b2(splat<V>(section.b2)),
        minus_a1(splat<V>(-section.a1)),
        minus_a2(splat<V>(-section.a2)),
        x_to_s0(splat<V>(section.b1 - section.a1 * section.b0)),
        s0_to_s0(splat<V>(1 - section.a1)) {}

  VIBSHOCK_INLINE V step(V x, V& s0, V& s1) const {
    const V y = Form == Numerator::general ? multiply_add(b0, x, s0) : x + s0;
    if constexpr (Form == Numerator::high_pass) {
      s0 = multiply_add(minus_a1, y, s1 + s0);
      s1 = multiply_add(minus_a2, y, s1);
    } else {
      s0 = multiply_add(s0_to_s0, s0, multiply_add(x_to_s0, x, s1));
      s1 = multiply_add(minus_a2, y, multiply_add(b2, x, s1));
    }
    return y;
  }
};

/// Filters `work`, which holds sample j of every segment side by side, in place. Meanwhile it
/// prefetches its share of a later input and of the place where this output will go.
template <Numerator Form>
void filter_segments(const Block& input, const Block& output, const DeltaSection& section,
                     std::size_t length, double* state, double* work) {
  F64 s0[filter_vectors] = {}, s1[filter_vectors] = {};
  for (std::size_t j = 0; j < length; ++j) {
    const F64 to_s0 = splat<F64>(section.impulse[length - 1 - j][0]);
    const F64 to_s1 = splat<F64>(section.impulse[length - 1 - j][1]);
    VIBSHOCK_UNROLL
    for (std::size_t v = 0; v < filter_vectors; ++v) {
      const F64 x = read_once(work + j * segments + v * width);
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

  const Recursion<F64, Form> recursion(section);
  Prefetcher<segments> for_input(input), for_output(output);
  for (double* row = work; row != work + length * segments; row += segments) {
    for_input.next();
    for_output.next();
    VIBSHOCK_UNROLL
    for (std::size_t v = 0; v < filter_vectors; ++v) {
      write(row + v * width, recursion.step(read<F64>(row + v * width), s0[v], s1[v]));
    }
  }
}

/// Moves samples between time order and the side-by-side order of `filter_segments`, as
/// `change` makes them.
template <bool ToSegments, class T, class Change>
void rearrange(const T* from, std::size_t length, Change change, double* to) {
  for (std::size_t segment = 0; segment < segments; segment += width) {
    for (std::size_t j = 0; j < length; j += width) {
      const std::size_t in_time = segment * length + j, side_by_side = j * segments + segment;
      F64 square[width];
      read_transposed(from + (ToSegments ? in_time : side_by_side), ToSegments ? length : segments,
                      square);
      VIBSHOCK_UNROLL
      for (std::size_t row = 0; row < width; ++row) {
        write(to + (ToSegments ? side_by_side + row * segments : in_time + row * length),
              change(square[row]));
      }
    }
  }
}

/// Whether nothing rings on from before and every sample is the level, so that nothing will move.
bool stays_at_rest(const Block& block, const FilterPass& pass, const double* state) {
  for (std::size_t i = 0; i < 2 * pass.count; ++i) {
    if (state[i] != 0) return false;
  }
  return with_samples(block, [&](const auto* x) {
    const auto departure = sum_up<1, 4, false>(block, x, [&]<class V>(V a, V* sums) {
      sums[0] = sums[0] + absolute(a - splat<V>(pass.level));
    });
    return departure.sums[0] == 0;
  });
}

void filter(const Block& block, const FilterPass& pass, double* state, double* work, double* out) {
  const auto enter = [level = pass.level, gain = pass.gain]<class V>(V x) {
    return (x - splat<V>(level)) * splat<V>(gain);
  };
  const auto leave = [offset = pass.offset]<class V>(V y) { return y + splat<V>(offset); };
  if (stays_at_rest(block, pass, state)) {
    for_each_vector(block.size,
                    [=]<class V>(V zero, std::size_t i) { write(out + i, leave(zero)); });
    return;
  }
  if (pass.any_order) work = out;
  const Block output = {
      out, block.size, true, as<std::uintptr_t>(out), 8 * sizeof(double) / pass.count, nullptr};
  with_samples(block, [&](const auto* x) {
    const std::size_t length = block.size / (segments * width) * width;
    rearrange<true>(x, length, enter, work);
    for (std::size_t s = 0; s < pass.count && length != 0; ++s) {
      const DeltaSection& section = pass.sections[s];
      const auto run = section.b0 != 1                      ? filter_segments<Numerator::general>
                       : section.b1 != 0 || section.b2 != 0 ? filter_segments<Numerator::monic>
                                                            : filter_segments<Numerator::high_pass>;
      run(block, output, section, length, state + 2 * s, work);
    }
    if (!pass.any_order) rearrange<false>(work, length, leave, out);
    for (std::size_t i = length * segments; i < block.size; ++i) {
      double value = enter(static_cast<double>(x[i]));
      for (std::size_t s = 0; s < pass.count; ++s) {
        const Recursion<double, Numerator::general> recursion(pass.sections[s]);
        value = recursion.step(value, state[2 * s], state[2 * s + 1]);
      }
      out[i] = leave(value);
    }
  });
}

template <std::size_t Rows, class T>
void dot_rows(const Block& block, const T* x, double level, const double* table, std::size_t stride,
              double* out) {
  constexpr std::size_t ways = Rows > 2 ? 2 : 4;
  const auto totals = sum_up<Rows, ways, false>(block, x, [&]<class V>(V a, V* sums) {
    const V centred = a - splat<V>(level);
    VIBSHOCK_UNROLL
    for (std::size_t row = 0; row < Rows; ++row) {
      sums[row] = multiply_add(read<V>(table + row * stride), centred, sums[row]);
    }
    table += std::is_same_v<V, double> ? 1 : width;
  });
  for (std::size_t row = 0; row < Rows; ++row) out[row] = totals.sums[row];
}

void dot_products(const Block& block, double level, const double* table, std::size_t stride,
                  std::size_t pairs, double* out) {
  with_samples(block, [&]<class T>(const T* x) {
    // The sums of three pairs fill the registers.
    for (std::size_t pair = 0; pair < pairs; pair += 3) {
      const std::size_t left = pairs - pair;
      const auto run = left == 1 ? dot_rows<2, T> : left == 2 ? dot_rows<4, T> : dot_rows<6, T>;
      run(block, x, level, table + 2 * pair * stride, stride, out + 2 * pair);
    }
  });
}

}  // namespace
}  // namespace vibshock::detail
