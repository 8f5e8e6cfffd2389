// The loop skeletons that the kernels share.
#pragma once

#include "simd/kernels.hpp"
#include "simd/vector.hpp"

#ifdef __GNUC__
#define VIBSHOCK_UNROLL _Pragma("GCC unroll 16")
#else
#define VIBSHOCK_UNROLL
#endif

namespace vibshock::detail {
namespace {

/// Calls `body` with the block's samples as floats or as doubles.
template <class Body>
VIBSHOCK_INLINE auto with_samples(const Block& block, Body body) {
  if (block.is_double) return body(static_cast<const double*>(block.data));
  return body(static_cast<const float*>(block.data));
}

template <class T>
VIBSHOCK_INLINE Vec<T> lane_numbers(std::size_t first = 0) {
  Vec<T> numbers{};
  VIBSHOCK_UNROLL
  for (std::size_t i = 0; i < lanes<T>; ++i) numbers[i] = static_cast<T>(first + i);
  return numbers;
}

/// Multiplies by a scale; the usual scale of 1 is a type of its own and costs nothing.
struct Unscaled {
  template <class V>
  VIBSHOCK_INLINE V operator()(V v) const {
    return v;
  }
};

struct Scaled {
  double factor;
  template <class V>
  VIBSHOCK_INLINE V operator()(V v) const {
    return v * splat<V>(factor);
  }
};

template <class Body>
VIBSHOCK_INLINE auto with_samples(const Block& block, double scale, Body body) {
  return with_samples(block, [&](const auto* x) {
    return scale == 1 ? body(x, Unscaled{}) : body(x, Scaled{scale});
  });
}

/// One kernel's share in prefetching a later block; `next` is called once per `Step` samples.
template <std::size_t Step>
class Prefetcher {
 public:
  explicit Prefetcher(const Block& block) : address_(block.ahead), step_(block.ahead_step) {
    block.ahead += block.size / 8 * block.ahead_step;
    if constexpr (Step < 8) step_ /= 8 / Step;
  }

  VIBSHOCK_INLINE void next() {
    VIBSHOCK_UNROLL
    for (std::size_t i = 0; i < Step; i += 8) {
      prefetch(address_);
      address_ += step_;
    }
  }

 private:
  std::uintptr_t address_;
  std::size_t step_;
};

template <std::size_t Count>
struct Totals {
  double sums[Count];
  double peak;
};

struct NoRider {
  static constexpr std::size_t vectors = 1;
  VIBSHOCK_INLINE void take(const void*, std::size_t) {}
};

/// Calls `add(sample, sums)` in order, on vectors and then on the remaining scalars, and totals the
/// `Count` sums. `Ways` independent sets of sums hide the latency of the additions. A rider
/// takes the same vectors, which are then loaded and converted once.
template <std::size_t Count, std::size_t Ways, bool Peak, class T, class Add, class Rider>
VIBSHOCK_INLINE Totals<Count> sum_up_with(Rider& rider, const Block& block, const T* x, Add add) {
  constexpr std::size_t vectors = Ways > Rider::vectors ? Ways : Rider::vectors;
  constexpr std::size_t step = vectors * lanes<double>;
  const std::size_t size = block.size;
  Prefetcher<step> prefetcher(block);
  F64 sums[Ways][Count] = {};
  Vec<T> peak{};
  std::size_t i = 0;
  for (; i + step <= size; i += step) {
    prefetcher.next();
    Vec<T> step_peak = absolute(read<Vec<T>>(x + i));
    VIBSHOCK_UNROLL
    for (std::size_t j = lanes<T>; j < step; j += lanes<T>) {
      step_peak = larger(absolute(read<Vec<T>>(x + i + j)), step_peak);
    }
    if constexpr (Peak) peak = larger(step_peak, peak);
    VIBSHOCK_UNROLL
    for (std::size_t v = 0; v < vectors; ++v) {
      add(read_wide<F64>(x + i + v * lanes<double>), sums[v % Ways]);
    }
    rider.take(x, i);
  }
  Totals<Count> result = {{}, largest<T>(peak)};
  for (i = size / step * step; i < size; ++i) {
    result.peak = larger(absolute(static_cast<double>(x[i])), result.peak);
    add(static_cast<double>(x[i]), result.sums);
  }
  VIBSHOCK_UNROLL
  for (std::size_t j = 0; j < Count; ++j) {
    F64 sum = sums[0][j];
    VIBSHOCK_UNROLL
    for (std::size_t way = 1; way < Ways; ++way) sum = sum + sums[way][j];
    result.sums[j] += total(sum);
  }
  return result;
}

template <std::size_t Count, std::size_t Ways, bool Peak = true, class T, class Add>
Totals<Count> sum_up(const Block& block, const T* x, Add add) {
  NoRider none;
  return sum_up_with<Count, Ways, Peak>(none, block, x, add);
}

/// Calls `body(V{}, index)` with V = F64 along the block, and with V = double on the remainder.
template <class Body>
VIBSHOCK_INLINE void for_each_vector(std::size_t size, Body body) {
  std::size_t i = 0;
  for (; i + lanes<double> <= size; i += lanes<double>) body(F64{}, i);
  for (; i < size; ++i) body(0.0, i);
}

}  // namespace
}  // namespace vibshock::detail
