// How the frames of an analysis are cut up in time. The cuts follow from the length alone, so they
// are the same for any chunks and threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "simd/kernels.hpp"

namespace vibshock::detail {

/// The positions from `start` up to, and without, `stop`.
struct Span {
  std::int64_t start = 0, stop = 0;

  [[nodiscard]] std::int64_t frames() const { return std::max<std::int64_t>(stop - start, 0); }
  [[nodiscard]] Span within(const Span& other) const {
    return {std::max(start, other.start), std::min(stop, other.stop)};
  }
  bool operator==(const Span&) const = default;
  void fields(auto& archive) { archive(start, stop); }
};

/// Of spans in time order, those that end after `position`.
inline std::span<const Span> spans_from(std::span<const Span> spans, std::int64_t position) {
  return {std::ranges::upper_bound(spans, position, {}, &Span::stop), spans.end()};
}

inline bool covers(std::span<const Span> spans, std::int64_t position) {
  const auto later = spans_from(spans, position);
  return !later.empty() && later.front().start <= position;
}

struct Layout {
  /// Confidence intervals come from the scatter among batches. Their slots show what carries it.
  static constexpr std::int64_t batches = 20, slots_per_batch = 16;
  static constexpr std::int64_t slots = batches * slots_per_batch;

  Span whole;
  std::int64_t cell = 0;  // the frames that are read again as one; 0 without an index
  bool batched = false;

  [[nodiscard]] std::size_t cell_of(std::int64_t position) const {
    return static_cast<std::size_t>((position - whole.start) / cell);
  }
  [[nodiscard]] Span cell_at(std::int64_t position) const {
    const std::int64_t start = position - (position - whole.start) % cell;
    return whole.within({start, start + cell});
  }

  /// Slots begin at multiples of this: whole blocks, where there are enough of them.
  [[nodiscard]] std::int64_t grain() const {
    constexpr auto block = static_cast<std::int64_t>(block_size);
    return batched && whole.frames() < slots * block ? 1 : block;
  }
  [[nodiscard]] std::int64_t slot_start(std::int64_t slot) const {
    if (slot == slots) return whole.stop;
    return whole.start + slot * whole.frames() / slots / grain() * grain();
  }
  [[nodiscard]] std::int64_t slot_of(std::int64_t position) const {
    const std::int64_t next_grain = ((position - whole.start) / grain() + 1) * grain();
    return std::min((next_grain * slots - 1) / whole.frames(), slots - 1);
  }

  /// The index has an entry for each cell, or for its part of each batch.
  [[nodiscard]] Span stretch_at(std::int64_t position) const {
    if (!batched) return cell_at(position);
    const std::int64_t first = slot_of(position) / slots_per_batch * slots_per_batch;
    return cell_at(position).within({slot_start(first), slot_start(first + slots_per_batch)});
  }

  void fields(auto& archive) { archive(whole, cell, batched); }
};

}  // namespace vibshock::detail
