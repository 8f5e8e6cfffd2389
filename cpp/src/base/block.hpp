// From stored samples to the blocks that the kernels take.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "simd/kernels.hpp"
#include "vibshock/samples.hpp"

namespace vibshock::detail {

/// The same stretch of several channels.
struct Frames {
  std::span<const Samples> channels;
  std::int64_t first = 0, count = 0;

  /// The whole of channels that have one length.
  static Frames of(std::span<const Samples> channels);

  [[nodiscard]] Frames slice(std::int64_t offset, std::int64_t length) const {
    return {channels, first + offset, length};
  }
};

/// Room for some blocks. Its content is never kept, so a copy is just as much new room.
class Buffers {
 public:
  explicit Buffers(std::size_t count) : count_(count), slots_(new Slot[count]) {}
  Buffers(const Buffers& other) : Buffers(other.count_) {}
  Buffers(Buffers&&) = default;
  Buffers& operator=(Buffers other) noexcept {
    count_ = other.count_;
    slots_ = std::move(other.slots_);
    return *this;
  }
  ~Buffers() = default;

  /// Aligned to a cache line by hand: an over-aligned `new` is slow for small calls.
  double* operator[](std::size_t index) {
    double* values = slots_[index].values;
    return values + (0 - reinterpret_cast<std::uintptr_t>(values)) % 64 / sizeof(double);
  }

 private:
  struct Slot {
    double values[block_size + pack_margin + 8];
  };
  std::size_t count_;
  std::unique_ptr<Slot[]> slots_;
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

double peak_of(const Block& block);

/// The block without its NaN and infinite samples.
Block finite_part(const Block& block, double* buffer);

/// Throws NonFiniteSample for the earliest one, counting from `position`.
void require_finite(const Frames& frames, std::int64_t position);

/// The range from `low` to `high`. Needs gradual underflow.
Limits limits_of(double low, double high);

}  // namespace vibshock::detail
