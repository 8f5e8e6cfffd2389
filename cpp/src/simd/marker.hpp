// Marks the magnitudes within a range and sums those below it, alone or beside other sums.
#pragma once

#include "simd/masks.hpp"
#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

/// A scale of zero, known at compile time so that the sums are dropped.
struct NoEnergy {
  template <class V>
  VIBSHOCK_INLINE V operator()(V) const {
    return V{};
  }
};

template <class T>
VIBSHOCK_INLINE T low_of(const Limits& limits) {
  return std::is_same_v<T, float> ? static_cast<T>(limits.low_float) : static_cast<T>(limits.low);
}

template <class T>
VIBSHOCK_INLINE T high_of(const Limits& limits) {
  return std::is_same_v<T, float> ? static_cast<T>(limits.high_float) : static_cast<T>(limits.high);
}

constexpr std::size_t marker_step = 4 * lanes<double>;

/// Sets a bit for each magnitude within the limits. Packing them here would give the stores
/// addresses that depend on the data, and processors that do not speculate past such stores would
/// then run the loop one step at a time.
template <class T, class Scale>
class Marker {
 public:
  static constexpr std::size_t vectors = marker_step / lanes<double>;

  VIBSHOCK_INLINE Marker(const Limits& limits, Scale scale, std::uint64_t* marks)
      : low_(splat<V>(low_of<T>(limits))),
        high_(splat<V>(high_of<T>(limits))),
        scale_(scale),
        marks_(reinterpret_cast<unsigned char*>(marks)) {
    // An initialiser or a loop would clear them in memory, slowly.
    energy_[0] = energy_[1] = energy_[2] = energy_[3] = F64{};
  }

  /// The `marker_step` samples from `first` on.
  VIBSHOCK_INLINE void take(const T* x, std::size_t first) {
    write(marks_ + first / 8, static_cast<StepMarks>(compare(x + first)));
  }

  /// Those after the last whole step. NaN, which is neither below nor within, fills it up.
  VIBSHOCK_INLINE void take_rest(const T* x, std::size_t size) {
    const std::size_t rest = size % marker_step, filled = marker_step - rest;
    T step[marker_step];
    if (size < marker_step) {
      for (std::size_t j = 0; j < marker_step; ++j)
        step[j] = j < filled ? static_cast<T>(NAN) : x[j - filled];
    } else {
      const V count = splat<V>(static_cast<T>(static_cast<int>(filled)));
      VIBSHOCK_UNROLL
      for (std::size_t j = 0; j < marker_step; j += lanes<T>) {
        write(step + j, (lane_numbers<T>(j) < count) | read<Mask>(x + size - marker_step + j));
      }
    }
    write(marks_ + (size - rest) / 8, static_cast<StepMarks>(compare(step) >> filled));
  }

  [[nodiscard]] VIBSHOCK_INLINE Split split() const {
    Split result = {0, 0, total((energy_[0] + energy_[1]) + (energy_[2] + energy_[3]))};
    for (std::size_t j = 0; j < lanes<T>; ++j) result.below += static_cast<std::size_t>(counts_[j]);
    return result;
  }

 private:
  using V = Vec<T>;
  using Mask = decltype(V{} < V{});
  using StepMarks =
      std::conditional_t<marker_step == 8, std::uint8_t,
                         std::conditional_t<marker_step == 16, std::uint16_t, std::uint32_t>>;
  static constexpr bool sums_energy = !std::is_same_v<Scale, NoEnergy>;

#ifdef VIBSHOCK_AVX512
  /// Comparisons go to mask registers, and the sum is masked, so no masked copy is made.
  VIBSHOCK_INLINE unsigned compare(const T* x) {
    unsigned inside = 0;
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < marker_step; j += lanes<T>) {
      const V magnitude = absolute(read<V>(x + j));
      const auto below = compared<_CMP_LT_OQ>(magnitude, low_);
      inside |= static_cast<unsigned>(compared<_CMP_LE_OQ>(magnitude, high_) ^ below) << j;
      counts_ = counted(counts_, below);
      VIBSHOCK_UNROLL
      for (std::size_t half = 0; sums_energy && half < lanes<T>; half += lanes<double>) {
        const F64 a = scale_(read_wide<F64>(x + j + half));
        F64& sum = energy_[(j + half) / lanes<double>];
        sum = _mm512_mask3_fmadd_pd(a, a, sum, static_cast<__mmask8>(below >> half));
      }
    }
    return inside;
  }
#else
  VIBSHOCK_INLINE unsigned compare(const T* x) {
    T kept[marker_step];
    unsigned inside = 0;
    VIBSHOCK_UNROLL
    for (std::size_t j = 0; j < marker_step; j += lanes<T>) {
      const V magnitude = absolute(read<V>(x + j));
      const Mask below = magnitude < low_;
      counts_ = counts_ - below;
      write(kept + j, keep(below, magnitude));
      inside |= bits_of<T>((magnitude <= high_) ^ below) << j;
    }
    VIBSHOCK_UNROLL
    for (std::size_t v = 0; sums_energy && v < vectors; ++v) {
      const F64 a = scale_(read_wide<F64>(kept + v * lanes<double>));
      energy_[v] = multiply_add(a, a, energy_[v]);
    }
    return inside;
  }
#endif

  V low_, high_;
  F64 energy_[vectors];
  Mask counts_{};
  Scale scale_;
  unsigned char* marks_;
};

/// Whether one loop is faster than two. Sixteen registers hold only one more sum.
template <std::size_t Count, class T>
constexpr bool marking_pays =
    VIBSHOCK_VECTOR_BYTES == 64 ||
    (VIBSHOCK_VECTOR_BYTES == 32 && Count == 1 && std::is_same_v<T, float>);

/// `sum_up`, which also makes the block's marks where that pays, if `MayMark`. Neither the sums nor
/// the marks change a bit by it. Integers are left to their own, quicker way.
template <std::size_t Count, std::size_t Ways, bool MayMark, class T, class Add>
Totals<Count> sum_up_and_mark(const Block& block, const T* x, Add add) {
  if constexpr (MayMark && marking_pays<Count, T>) {
    Marks* marks = block.marks;
    if (marks != nullptr && !marks->are_made && block.size == block_size &&
        block.integers == nullptr) {
      Marker<T, Unscaled> marker(*marks->limits, {}, marks->inside);
      const Totals<Count> totals = sum_up_with<Count, Ways, true>(marker, block, x, add);
      marks->split = marker.split();
      marks->are_made = true;
      return totals;
    }
  }
  return sum_up<Count, Ways>(block, x, add);
}

}  // namespace
}  // namespace vibshock::detail
