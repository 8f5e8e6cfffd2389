#include "base/block.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/dispatch.hpp"
#include "base/numeric.hpp"

namespace vibshock::detail {
namespace {

template <class T>
bool lies_in_place(const Samples& samples, const char* address) {
  return samples.type == sample_type_of<T>() && !samples.byte_swapped &&
         samples.stride == sizeof(T) && reinterpret_cast<std::uintptr_t>(address) % alignof(T) == 0;
}

template <class T>
Block in_place(const char* address, std::size_t size) {
  Block block = block_of(reinterpret_cast<const T*>(address), size);
  block.in_place = true;
  return block;
}

}  // namespace

Frames Frames::of(std::span<const Samples> channels) {
  if (channels.empty()) throw std::invalid_argument("the input is empty: it has no channels");
  for (const Samples& channel : channels) {
    if (channel.count != channels[0].count) {
      throw std::invalid_argument("channels must have one length, got " +
                                  std::to_string(channels[0].count) + " and " +
                                  std::to_string(channel.count));
    }
  }
  return {channels, 0, channels[0].count};
}

Block load(const Samples& samples, std::int64_t first, std::size_t size, double* buffer) {
  const char* address = address_of(samples, first);
  if (lies_in_place<float>(samples, address)) return in_place<float>(address, size);
  if (lies_in_place<double>(samples, address)) return in_place<double>(address, size);
  Block block = block_of(buffer, size);
  block.is_double =
      kernels().convert(address, samples.stride, samples.type, samples.byte_swapped, size, buffer);
  if (lies_in_place<std::int16_t>(samples, address)) {
    block.integers = reinterpret_cast<const std::int16_t*>(address);
  }
  return block;
}

std::size_t stored_size(SampleType type) {
  using enum SampleType;
  if (type == long_double) return sizeof(long double);
  if (type == float64 || type == int64 || type == uint64) return 8;
  if (type == float32 || type == int32 || type == uint32) return 4;
  if (type == float16 || type == int16 || type == uint16) return 2;
  return type == int24 ? 3 : 1;
}

bool are_interleaved(std::span<const Samples> channels) {
  const auto address = [&](std::size_t i) {
    return reinterpret_cast<std::intptr_t>(channels[i].data);
  };
  return channels.size() > 1 && std::abs(address(1) - address(0)) < std::abs(channels[0].stride);
}

bool lie_side_by_side(std::span<const Samples> channels) {
  const Samples& first = channels[0];
  const std::size_t size = stored_size(first.type);
  auto next = reinterpret_cast<std::uintptr_t>(first.data);
  return std::ranges::all_of(channels, [&](const Samples& own) {
    return reinterpret_cast<std::uintptr_t>(own.data) == std::exchange(next, next + size) &&
           own.type == first.type && own.stride == first.stride && !own.byte_swapped;
  });
}

Block load_together(std::span<const Samples> channels, std::int64_t first, std::size_t size,
                    Buffers& buffers) {
  const Samples& own = channels[0];
  Block block = block_of(buffers[0], size);
  block.is_double =
      kernels().convert_together(address_of(own, first), own.stride, own.type, channels.size(),
                                 size, buffers[0], Buffers::slot_size);
  return block;
}

void load_wide(const Samples& samples, std::int64_t first, std::span<double> out) {
  double buffer[block_size];
  for (std::size_t done = 0; done < out.size(); done += block_size) {
    const std::size_t size = std::min(block_size, out.size() - done);
    const Block block = load(samples, first + static_cast<std::int64_t>(done), size, buffer);
    kernels().subtract(block, 0, &out[done]);
  }
}

double peak_of(const Block& block) {
  const Extent extent = kernels().extent(block);
  return std::max(-extent.minimum, extent.maximum);
}

Block finite_part(const Block& block, double* buffer) {
  std::size_t size = 0;
  for (std::size_t i = 0; i < block.size; ++i) {
    buffer[size] = sample_at(block, i);
    size += std::isfinite(buffer[size]) ? 1U : 0U;
  }
  return block_of(buffer, size);
}

std::optional<SamplePlace> first_non_finite(const Frames& frames) {
  double buffer[block_size];
  for (std::int64_t start = 0; start < frames.count; start += block_size) {
    const auto size = std::min(block_size, static_cast<std::size_t>(frames.count - start));
    std::size_t earliest = size;
    std::optional<std::size_t> culprit;
    for (std::size_t channel = 0; channel < frames.channels.size(); ++channel) {
      const Block block = load(frames.channels[channel], frames.first + start, size, buffer);
      if (std::isfinite(kernels().whole_power_sums(block, 0, 1).energy)) continue;
      for (std::size_t i = 0; i < earliest; ++i) {
        if (std::isfinite(sample_at(block, i))) continue;
        earliest = i;
        culprit = channel;
      }
    }
    if (culprit) return SamplePlace{*culprit, start + static_cast<std::int64_t>(earliest)};
  }
  return std::nullopt;
}

void require_finite(const Frames& frames, std::int64_t position) {
  if (const auto place = first_non_finite(frames)) {
    throw NonFiniteSample(place->channel, position + place->index);
  }
}

Limits limits_of(double low, double high) {
  constexpr float infinity = std::numeric_limits<float>::infinity();
  constexpr auto largest = static_cast<double>(std::numeric_limits<float>::max());
  auto low_float = static_cast<float>(std::min(low, largest));
  auto high_float = static_cast<float>(std::min(high, largest));
  if (static_cast<double>(low_float) < low) low_float = std::nextafter(low_float, infinity);
  if (static_cast<double>(high_float) > high) high_float = std::nextafter(high_float, 0.0F);
  return {low, high, low_float, high_float};
}

}  // namespace vibshock::detail
