// The longest run of samples at a converter's full scale.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/block.hpp"

namespace vibshock::detail {

struct ClippedRuns {
  std::int64_t length = 0, leading = 0, trailing = 0, longest = 0;

  void add(const Block& block, double full_scale) {
    if (peak_of(block) < full_scale) {
      append({static_cast<std::int64_t>(block.size), 0, 0, 0});
      return;
    }
    for (std::size_t i = 0; i < block.size; ++i) {
      const std::int64_t clipped = std::abs(sample_at(block, i)) >= full_scale ? 1 : 0;
      append({1, clipped, clipped, clipped});
    }
  }

  void append(const ClippedRuns& later) {
    longest = std::max({longest, later.longest, trailing + later.leading});
    if (leading == length) leading += later.leading;
    trailing = later.trailing + (later.trailing == later.length ? trailing : 0);
    length += later.length;
  }

  void fields(auto& archive) { archive(length, leading, trailing, longest); }
};

}  // namespace vibshock::detail
