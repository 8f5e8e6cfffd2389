// Kernels that sort magnitudes into ranges.
#pragma once

#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

/// Sets a bit in `marks` for each magnitude from `low` to `high`. Packing them here would give
/// the stores addresses that depend on the data, and processors that do not speculate past such
/// stores would then run the loop one step at a time.
template <class T, class Scale>
Split mark(const Block& block, const T* x, T low, T high, Scale scale, std::uint64_t* marks) {
  using V = Vec<T>;
  using Mask = decltype(V{} < V{});
  constexpr std::size_t ways = 4;
  constexpr std::size_t step = ways * lanes<double>;
  using StepMarks =
      std::conditional_t<step == 8, std::uint8_t,
                         std::conditional_t<step == 16, std::uint16_t, std::uint32_t>>;
  const std::size_t size = block.size;
  Prefetcher<step> prefetcher(block);
  F64 energy[ways] = {};
  Mask counts{};
  marks[size / 64] = 0;
  std::size_t i = 0;
  for (; i + step <= size; i += step) {
    prefetcher.next();
    T kept[step];
    unsigned inside = 0;
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < step; j += lanes<T>) {
      const V magnitude = absolute(read<V>(x + i + j));
      const Mask below = magnitude < splat<V>(low);
      counts = counts - below;
      write(kept + j, keep(below, magnitude));
      inside |= bits_of<T>((magnitude <= splat<V>(high)) ^ below) << j;
    }
    write(reinterpret_cast<unsigned char*>(marks) + i / 8, static_cast<StepMarks>(inside));
    VIBSHOCK_UNROLL
    for (std::size_t way = 0; way < ways; ++way) {
      const F64 a = scale(read_wide<F64>(kept + way * lanes<double>));
      energy[way] = multiply_add(a, a, energy[way]);
    }
  }
  Split result = {0, 0, total((energy[0] + energy[1]) + (energy[2] + energy[3]))};
  for (std::size_t j = 0; j < lanes<T>; ++j) result.below += static_cast<std::size_t>(counts[j]);
  for (; i < size; ++i) {
    const double magnitude = absolute(static_cast<double>(x[i]));
    const bool below = magnitude < static_cast<double>(low);
    const double a = scale(below ? magnitude : 0.0);
    result.below += below;
    result.energy_below += a * a;
    marks[i / 64] |= std::uint64_t{(magnitude <= static_cast<double>(high)) != below} << (i % 64);
  }
  for (std::size_t word = 0; word * 64 < size; ++word) result.inside += count_bits(marks[word]);
  return result;
}

/// Packs `count` marked samples, with their signs.
template <class T>
void pack_marked(const T* x, std::size_t size, const std::uint64_t* marks, std::size_t count,
                 T* out) {
  const std::size_t words = (size + 63) / 64;
  std::size_t word = 0;
  if (count > size / 16) {
    for (; word < size / 64; ++word) {
      const std::uint64_t bits = marks[word];
      VIBSHOCK_UNROLL
      for (std::size_t j = 0; j < 64; j += lanes<T>) {
        const auto own = static_cast<unsigned>(bits >> j) & ((1U << lanes<T>)-1);
        out += pack<T>(out, read<Vec<T>>(x + word * 64 + j), own);
      }
    }
  }
  // One mark from each word that has any left, round after round: a loop per word would end
  // unpredictably 32 times a block.
  std::uint64_t left[block_size / 64];
  std::uint64_t busy = 0;
  for (; word < words; ++word) {
    left[word] = marks[word];
    busy |= std::uint64_t{marks[word] != 0} << word;
  }
  T found[block_size / 16 + 64];
  std::size_t size_found = 0;
  while (busy != 0) {
    for (std::uint64_t round = busy; round != 0; round &= round - 1) {
      const std::size_t at = lowest_bit(round);
      const std::uint64_t bits = left[at];
      found[size_found++] = x[at * 64 + lowest_bit(bits)];
      left[at] = bits & (bits - 1);
      busy ^= std::uint64_t{left[at] == 0} << at;
    }
  }
  std::memcpy(out, found, size_found * sizeof(T));
}

Split split(const Block& block, const Limits& limits, double scale, std::size_t most, void* out) {
  return with_samples(block, scale, [&]<class T>(const T* x, auto scaled) {
    std::uint64_t marks[block_size / 64 + 1];
    Split result{};
    if constexpr (std::is_same_v<T, double>) {
      result = mark(block, x, limits.low, limits.high, scaled, marks);
    } else {
      result = mark(block, x, limits.low_float, limits.high_float, scaled, marks);
    }
    if (result.inside != 0 && result.inside <= most) {
      pack_marked(x, block.size, marks, result.inside, static_cast<T*>(out));
    }
    return result;
  });
}

void count_bins(const Block& block, double floor, int shift, std::int64_t* counts) {
  constexpr std::size_t piece = 256;
  const std::uint64_t first_bin = as<std::uint64_t>(floor) >> shift;
  with_samples(block, [&](const auto* x) {
    Prefetcher<8> prefetcher(block);
    for (std::size_t start = 0; start < block.size; start += piece) {
      const std::size_t size = smaller(piece, block.size - start);
      std::uint64_t bins[piece];
      for_each_vector(size, [&]<class V>(V, std::size_t i) {
        using Bits = std::conditional_t<std::is_same_v<V, double>, std::uint64_t, U64>;
        const V magnitude = larger(absolute(read_wide<V>(x + start + i)), splat<V>(floor));
        write(bins + i, (as<Bits>(magnitude) >> shift) - splat<Bits>(first_bin));
      });
      std::size_t i = 0;
      for (; i + 8 <= size; i += 8) {
        prefetcher.next();
        std::uint64_t next[8], differences = 0;
        VIBSHOCK_UNROLL
        for (std::size_t j = 0; j < 8; ++j) {
          next[j] = bins[i + j];
          differences |= next[j] ^ next[0];
        }
        // Increments of one counter would wait for each other in silent or slow signals.
        if (differences == 0) {
          counts[next[0]] += 8;
        } else {
          VIBSHOCK_UNROLL
          for (const std::uint64_t bin : next) ++counts[bin];
        }
      }
      for (; i < size; ++i) ++counts[bins[i]];
    }
  });
}

}  // namespace
}  // namespace vibshock::detail
