// The least and greatest sample and the energy of each of some equal stretches of time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/block.hpp"
#include "base/dispatch.hpp"
#include "base/numeric.hpp"

namespace vibshock::detail {

struct Bucket {
  double minimum = largest_finite, maximum = -largest_finite, energy = 0;

  /// Of a block that is not empty.
  static Bucket of(const Block& block) {
    const double energy = kernels().whole_power_sums(block, 0, 1).energy;
    const Extent extent = kernels().extent(block);
    return {extent.minimum, extent.maximum, energy};
  }
  [[nodiscard]] double peak() const { return std::max(-minimum, maximum); }
};

struct Timeline {
  std::int64_t bucket_frames = 0;
  std::int64_t first = 0;  // the number of buckets[0]
  std::vector<Bucket> buckets;

  /// `whole` is that of the block.
  void add(const Block& block, const Bucket& whole, std::int64_t position) {
    if (buckets.empty()) first = position / bucket_frames;
    for (std::size_t done = 0; done < block.size;) {
      const std::int64_t at = position + static_cast<std::int64_t>(done);
      const auto room = static_cast<std::size_t>(bucket_frames - at % bucket_frames);
      const Block part = part_of(block, done, std::min(room, block.size - done));
      include(at / bucket_frames, part.size == block.size ? whole : Bucket::of(part));
      done += part.size;
    }
  }

  void append(const Timeline& later) {
    std::int64_t number = later.first;
    for (const Bucket& bucket : later.buckets) include(number++, bucket);
  }

 private:
  void include(std::int64_t number, const Bucket& part) {
    const auto index = static_cast<std::size_t>(number - first);
    if (index >= buckets.size()) buckets.resize(index + 1);
    Bucket& bucket = buckets[index];
    bucket = {std::min(bucket.minimum, part.minimum), std::max(bucket.maximum, part.maximum),
              bucket.energy + part.energy};
  }
};

}  // namespace vibshock::detail
