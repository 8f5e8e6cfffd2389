// Kernels that sort magnitudes into ranges.
#pragma once

#include "simd/marker.hpp"
#include "simd/masks.hpp"
#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

template <class T, class Scale>
Split mark(const Block& block, const T* x, const Limits& limits, Scale scale,
           std::uint64_t* marks) {
  Marker<T, Scale> marker(limits, scale, marks);
  const std::size_t size = block.size;
  Prefetcher<marker_step> prefetcher(block);
  marks[size / 64] = 0;
  std::size_t i = 0;
  for (; i + marker_step <= size; i += marker_step) {
    prefetcher.next();
    marker.take(x, i);
  }
  if (i < size) marker.take_rest(x, size);
  return marker.split();
}

/// The same for a whole block of 16-bit integers, which fit twice as many lanes and whose squares
/// add up exactly.
Split mark_integers(const Block& block, const Limits& limits, std::uint64_t* marks) {
  constexpr std::size_t step = 2 * lanes<std::int16_t>;
  // Magnitudes are negated, since -32768 has no positive twin.
  const I16 low = splat<I16>(static_cast<std::int16_t>(-::ceil(limits.low)));
  const I16 high = splat<I16>(static_cast<std::int16_t>(-::floor(smaller(limits.high, 32768.0))));
  const std::int16_t* x = block.integers;
  Prefetcher<step> prefetcher(block);
  I16 counts{};
  U32 wrapped{}, upper{};  // the sums of squares modulo 2^32, and the sums of their upper halves
  for (std::size_t word = 0; word < block_size / 64; ++word) {
    std::uint64_t outside = 0;
    VIBSHOCK_UNROLL
    for (std::size_t i = 0; i < 64; i += step) {
      prefetcher.next();
      I16 masks[2];
      VIBSHOCK_UNROLL
      for (I16& mask : masks) {
        const I16 negated = smaller(read<I16>(x), as<I16>(U16{} - read<U16>(x)));
        const I16 below = low < negated;
        const U32 squares = paired_squares(negated & below);
        counts = counts - below;
        wrapped = wrapped + squares;
        upper = upper + (squares >> 16);
        mask = below | (negated < high);
        x += lanes<std::int16_t>;
      }
      outside |= bits_of(masks[0], masks[1]) << i;
    }
    marks[word] = ~outside;
  }
  std::uint64_t below = 0, energy = 0;
  for (std::size_t j = 0; j < lanes<std::int16_t>; ++j) below += static_cast<unsigned>(counts[j]);
  for (std::size_t j = 0; j < lanes<std::uint32_t>; ++j) {
    energy += (std::uint64_t{upper[j]} << 16U) + (wrapped[j] - (upper[j] << 16U));
  }
  return {static_cast<std::size_t>(below), 0, static_cast<double>(energy)};
}

/// Packs `count` marked samples in order, with their signs.
template <class T>
void pack_marked(const T* x, std::size_t size, const std::uint64_t* marks, std::size_t count,
                 T* out) {
  if (count > size / 32) {
    const auto pack_at = [&](std::size_t i, std::uint64_t bits) {
      out += pack<T>(out, read<Vec<T>>(x + i), static_cast<unsigned>(bits) & ((1U << lanes<T>)-1));
    };
    std::size_t i = 0;
    for (; i + 64 <= size; i += 64) {
      const std::uint64_t bits = marks[i / 64];
      VIBSHOCK_UNROLL
      for (std::size_t j = 0; j < 64; j += lanes<T>) pack_at(i + j, bits >> j);
    }
    std::uint64_t rest = i < size ? marks[i / 64] : 0;
    for (; i + lanes<T> <= size; i += lanes<T>, rest >>= lanes<T>) pack_at(i, rest);
    for (; i < size; ++i, rest >>= 1U) {
      *out = x[i];
      out += rest & 1U;
    }
    return;
  }
  // Three places are noted per word whether it has them or not, which spares the branch that
  // would be mispredicted.
  std::uint16_t places[block_size / 32 + 64 + 3];
  std::size_t found = 0;
  for (std::size_t word = 0; word * 64 < size; ++word) {
    std::uint64_t bits = marks[word];
    std::uint16_t* next = places + found;
    found += count_bits(bits);
    do {
      VIBSHOCK_UNROLL
      for (int i = 0; i < 3; ++i) {
        *next++ = static_cast<std::uint16_t>(word * 64 + lowest_bit(bits | std::uint64_t{1} << 63));
        bits &= bits - 1;
      }
    } while (bits != 0);
  }
  for (std::size_t i = 0; i < found; ++i) out[i] = x[places[i]];
}

Split split(const Block& block, const Limits& limits, double scale, std::size_t most, void* out) {
  return with_samples(block, [&]<class T>(const T* x) {
    std::uint64_t own[block_size / 64 + 1];
    const bool is_marked = block.marks != nullptr && block.marks->are_made &&
                           block.marks->limits == &limits && scale == 1;
    const std::uint64_t* marks = is_marked ? block.marks->inside : own;
    const bool as_integers =
        block.integers != nullptr && block.size == block_size && scale == 1 && limits.low <= 32768;
    Split result = is_marked     ? block.marks->split
                   : as_integers ? mark_integers(block, limits, own)
                   : scale == 0  ? mark(block, x, limits, NoEnergy{}, own)
                   : scale == 1  ? mark(block, x, limits, Unscaled{}, own)
                                 : mark(block, x, limits, Scaled{scale}, own);
    for (std::size_t i = 0; i * 64 < block.size; ++i) result.inside += count_bits(marks[i]);
    if (result.inside != 0 && result.inside <= most) {
      pack_marked(x, block.size, marks, result.inside, static_cast<T*>(out));
    }
    return result;
  });
}

/// Counts in the format of `Value`, which may be wider than the samples.
template <class Value, class T>
void count_bins_as(const Block& block, const T* x, Value floor, int shift, std::int64_t* counts) {
  using Bits = std::conditional_t<sizeof(Value) == 4, std::uint32_t, std::uint64_t>;
  constexpr std::size_t piece = 64;
  const Bits first_bin = as<Bits>(floor) >> shift;
  const auto bin_of = [&](T sample) {
    const auto magnitude = static_cast<Value>(absolute(static_cast<double>(sample)));
    return (as<Bits>(larger(magnitude, floor)) >> shift) - first_bin;
  };
  const auto bins_at = [&](const T* at) {
    Vec<Value> samples;
    if constexpr (std::is_same_v<Value, T>) {
      samples = read<Vec<T>>(at);
    } else {
      samples = read_wide<F64>(at);
    }
    const auto bits = as<Vec<Bits>>(larger(absolute(samples), splat<Vec<Value>>(floor)));
    return (bits >> shift) - splat<Vec<Bits>>(first_bin);
  };
  // All bins are found first, and stored as 16 bits each, in any order: counting them is bound by
  // its loads and stores.
  constexpr std::size_t per_lane = sizeof(Bits) / 2;
  std::uint16_t bins[block_size];
  bool is_level[block_size / piece];
  const std::size_t pieces = block.size / piece;
  for (std::size_t p = 0; p < pieces; ++p) {
    const auto first = splat<Vec<Bits>>(bin_of(x[p * piece]) * (~Bits{0} / 0xFFFF));
    Vec<Bits> differences{};
    VIBSHOCK_UNROLL
    for (std::size_t i = p * piece; i < (p + 1) * piece; i += per_lane * lanes<Value>) {
      Vec<Bits> packed{};
      VIBSHOCK_UNROLL
      for (std::size_t j = 0; j < per_lane; ++j) {
        packed = (packed << 16) | bins_at(x + i + j * lanes<Value>);
      }
      differences = differences | (packed ^ first);
      write(bins + i, packed);
    }
    is_level[p] = bits_of<float>(U32{} < as<U32>(differences)) == 0;
  }
  Prefetcher<8> prefetcher(block);
  for (std::size_t p = 0; p < pieces; ++p) {
    // Increments of one counter would wait for each other in silent or slow signals.
    if (is_level[p]) counts[bins[p * piece]] += piece;
    for (std::size_t i = p * piece; i < (p + 1) * piece; i += 8) {
      prefetcher.next();
      if (is_level[p]) continue;
      const std::uint64_t words[] = {read<std::uint64_t>(bins + i),
                                     read<std::uint64_t>(bins + i + 4)};
      VIBSHOCK_UNROLL
      for (std::size_t j = 0; j < 8; ++j) ++counts[words[j / 4] >> (16 * (j % 4)) & 0xFFFFU];
    }
  }
  for (std::size_t i = pieces * piece; i < block.size; ++i) ++counts[bin_of(x[i])];
}

void count_bins(const Block& block, double floor, int shift, std::int64_t* counts) {
  constexpr int more_digits = 52 - 23;  // that a double has
  with_samples(block, [&]<class T>(const T* x) {
    if constexpr (std::is_same_v<T, float>) {
      if (floor >= 0x1p-126 && floor <= 0x1p127) {
        return count_bins_as(block, x, static_cast<float>(floor), shift - more_digits, counts);
      }
    }
    return count_bins_as(block, x, floor, shift, counts);
  });
}

}  // namespace
}  // namespace vibshock::detail
