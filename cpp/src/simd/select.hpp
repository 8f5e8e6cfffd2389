// Kernels that sort magnitudes into ranges.
#pragma once

#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

template <class T, class Scale>
Split split_of(const Block& block, const T* x, T low, T high, Scale scale, T* out) {
  using V = Vec<T>;
  using Mask = decltype(V{} < V{});
  constexpr std::size_t ways = 4;
  constexpr std::size_t step = ways * lanes<double>;
  const std::size_t size = block.size;
  Prefetcher<step> prefetcher(block);
  F64 energy[ways] = {};
  Mask counts{};
  T* next = out;
  std::size_t i = 0;
  for (; i + step <= size; i += step) {
    prefetcher.next();
    T kept[step];
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < step; j += lanes<T>) {
      const V magnitude = absolute(read<V>(x + i + j));
      const Mask below = magnitude < splat<V>(low);
      counts = counts - below;
      write(kept + j, keep(below, magnitude));
      next += pack<T>(next, magnitude, (magnitude <= splat<V>(high)) ^ below);
    }
    VIBSHOCK_UNROLL
    for (std::size_t way = 0; way < ways; ++way) {
      const F64 a = scale(read_wide<F64>(kept + way * lanes<double>));
      energy[way] = multiply_add(a, a, energy[way]);
    }
  }
  Split result = {0, 0, total((energy[0] + energy[1]) + (energy[2] + energy[3]))};
  for (std::size_t j = 0; j < lanes<T>; ++j) result.below += static_cast<std::size_t>(counts[j]);
  for (; i < size; ++i) {
    const T magnitude = larger<T>(x[i], -x[i]);  // no conversion, which could flush it to zero
    const bool below = magnitude < low;
    const double a = scale(below ? static_cast<double>(magnitude) : 0.0);
    result.below += below;
    result.energy_below += a * a;
    *next = magnitude;
    next += (magnitude <= high) != below;
  }
  result.inside = static_cast<std::size_t>(next - out);
  return result;
}

Split split(const Block& block, const Limits& limits, double scale, void* out) {
  return with_samples(block, scale, [&]<class T>(const T* x, auto scaled) {
    if constexpr (std::is_same_v<T, double>) {
      return split_of(block, x, limits.low, limits.high, scaled, static_cast<T*>(out));
    } else {
      return split_of(block, x, limits.low_float, limits.high_float, scaled, static_cast<T*>(out));
    }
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
        // Increments of one counter would wait for each other in silent or slow signals.
        if (bins[i] == bins[i + 7] && std::memcmp(bins + i, bins + i + 1, 7 * sizeof *bins) == 0) {
          counts[bins[i]] += 8;
        } else {
          VIBSHOCK_UNROLL
          for (std::size_t j = 0; j < 8; ++j) ++counts[bins[i + j]];
        }
      }
      for (; i < size; ++i) ++counts[bins[i]];
    }
  });
}

}  // namespace
}  // namespace vibshock::detail
