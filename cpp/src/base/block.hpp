// From stored samples to the blocks that the kernels take.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "simd/kernels.hpp"
#include "vibshock/samples.hpp"

namespace vibshock::detail {

/// The same stretch of several channels.
struct Frames {
  std::span<const Samples> channels;
  std::int64_t first = 0, count = 0;
  /// Empty, or the channels as a filter is to get them: with their gaps filled.
  std::span<const Samples> fills =
      {};  // NOLINT(readability-redundant-member-init): may be left out

  /// The whole of channels that have one length.
  static Frames of(std::span<const Samples> channels);

  [[nodiscard]] Frames slice(std::int64_t offset, std::int64_t length) const {
    return {channels, first + offset, length, fills};
  }
  [[nodiscard]] Frames filled() const { return {fills.empty() ? channels : fills, first, count}; }
};

/// Room for doubles, which is not cleared. Its content is never kept, so a copy is just new room.
class Room {
 public:
  explicit Room(std::size_t size) : size_(size), values_(new double[size]) {}
  Room(const Room& other) : Room(other.size_) {}
  Room(Room&&) = default;
  Room& operator=(Room other) noexcept {
    size_ = other.size_;
    values_ = std::move(other.values_);
    return *this;
  }
  ~Room() = default;

  [[nodiscard]] std::span<double> values() { return {values_.get(), size_}; }

 private:
  std::size_t size_;
  std::unique_ptr<double[]> values_;
};

/// Room for some blocks.
class Buffers {
 public:
  explicit Buffers(std::size_t count) : room_(count * slot_size) {}

  /// Aligned to a cache line by hand: an over-aligned `new` is slow for small calls.
  double* operator[](std::size_t index) {
    double* values = &room_.values()[index * slot_size];
    return values + (0 - reinterpret_cast<std::uintptr_t>(values)) % 64 / sizeof(double);
  }

  static constexpr std::size_t slot_size = block_size + pack_margin + 8;

 private:
  Room room_;
};

inline const char* address_of(const Samples& samples, std::int64_t index) {
  return static_cast<const char*>(samples.data) + index * samples.stride;
}

template <class T>
Block block_of(const T* values, std::size_t size) {
  return {values, size,   std::is_same_v<T, double>, reinterpret_cast<std::uintptr_t>(values),
          0,      nullptr};
}

inline Block part_of(const Block& block, std::size_t first, std::size_t size) {
  return block.is_double ? block_of(static_cast<const double*>(block.data) + first, size)
                         : block_of(static_cast<const float*>(block.data) + first, size);
}

inline double sample_at(const Block& block, std::size_t index) {
  return block.is_double ? static_cast<const double*>(block.data)[index]
                         : static_cast<double>(static_cast<const float*>(block.data)[index]);
}

/// Reads contiguous floats and doubles in place, and converts anything else into `buffer`.
Block load(const Samples& samples, std::int64_t first, std::size_t size, double* buffer);

/// Whether the first two channels' samples alternate.
bool are_interleaved(std::span<const Samples> channels);
/// Whether each frame holds the channels in a row, in one type and in this machine's byte order.
bool lie_side_by_side(std::span<const Samples> channels);
/// Converts channels that lie side by side into a buffer each. Returns the block of the first.
Block load_together(std::span<const Samples> channels, std::int64_t first, std::size_t size,
                    Buffers& buffers);
std::size_t stored_size(SampleType type);

/// As many samples from `first` on as `out` holds.
void load_wide(const Samples& samples, std::int64_t first, std::span<double> out);

double peak_of(const Block& block);

/// The block without its NaN and infinite samples.
Block finite_part(const Block& block, double* buffer);

struct SamplePlace {
  std::size_t channel;
  std::int64_t index;
};

std::optional<SamplePlace> first_non_finite(const Frames& frames);

/// Throws NonFiniteSample for the earliest one, counting from `position`.
void require_finite(const Frames& frames, std::int64_t position);

/// The range from `low` to `high`. Needs gradual underflow.
Limits limits_of(double low, double high);

}  // namespace vibshock::detail
