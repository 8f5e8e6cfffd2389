// A view of one channel's samples, in the form in which they are stored.
#pragma once

#include <cstddef>
#include <cstdint>
#include <ranges>
#include <stdexcept>
#include <string>
#include <type_traits>

namespace vibshock {

enum class SampleType : std::uint8_t {
  float16,
  float32,
  float64,
  long_double,
  int8,
  int16,
  int24,  // packed in three bytes
  int32,
  int64,
  uint8,
  uint16,
  uint32,
  uint64,
  offset_int8,  // 8-bit PCM: the byte minus 128
};

template <class T>
concept Sample = std::is_arithmetic_v<T> && (std::is_floating_point_v<T> || sizeof(T) <= 8);

template <Sample T>
constexpr SampleType sample_type_of() {
  using enum SampleType;
  if constexpr (std::is_floating_point_v<T>) {
    return sizeof(T) == 4 ? float32 : sizeof(T) == 8 ? float64 : long_double;
  } else if constexpr (std::is_signed_v<T>) {
    return sizeof(T) == 1 ? int8 : sizeof(T) == 2 ? int16 : sizeof(T) == 4 ? int32 : int64;
  } else {
    return sizeof(T) == 1 ? uint8 : sizeof(T) == 2 ? uint16 : sizeof(T) == 4 ? uint32 : uint64;
  }
}

/// Owns nothing and needs no alignment. A span, vector or array converts to it.
struct Samples {
  const void* data = nullptr;
  std::int64_t count = 0;
  std::ptrdiff_t stride = 0;  // in bytes; may be zero or negative
  SampleType type = SampleType::float64;
  bool byte_swapped = false;

  Samples() = default;

  /// `size` samples that lie `step` elements apart: step 3 reads one axis of x, y, z frames.
  template <Sample T>
  Samples(const T* first, std::size_t size, std::ptrdiff_t step = 1)
      : data(first),
        count(static_cast<std::int64_t>(size)),
        stride(step * static_cast<std::ptrdiff_t>(sizeof(T))),
        type(sample_type_of<T>()) {}

  template <std::ranges::contiguous_range Range>
    requires Sample<std::ranges::range_value_t<Range>>
  Samples(const Range& range) : Samples(std::ranges::data(range), std::ranges::size(range)) {}
};

/// Thrown for the first NaN or infinite sample.
class NonFiniteSample : public std::invalid_argument {
 public:
  NonFiniteSample(std::size_t channel, std::int64_t index)
      : std::invalid_argument("sample " + std::to_string(index) + " of channel " +
                              std::to_string(channel) + " is not finite"),
        channel_(channel),
        index_(index) {}

  [[nodiscard]] std::size_t channel() const { return channel_; }
  [[nodiscard]] std::int64_t index() const { return index_; }

 private:
  std::size_t channel_;
  std::int64_t index_;
};

}  // namespace vibshock
