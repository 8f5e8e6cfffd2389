// Carries out a plan on some frames.
#pragma once

#include <cstdint>
#include <span>

#include "feed/feed.hpp"
#include "selection/tally.hpp"

namespace vibshock::detail {

/// Where the sample of a stratum lies. A fixed stride would lock on to periodic signals.
inline std::int64_t drawn_position(std::int64_t index, std::int64_t stratum) {
  return index * stratum + static_cast<std::int64_t>(scatter(static_cast<std::uint64_t>(index),
                                                             static_cast<std::uint64_t>(stratum)));
}

/// Wide brackets fill the tasks that wait to be merged, and merging them is serial anyway.
bool is_wide(const Plan& plan);

/// Adds the feed's next frames to the tally. If `states` has room for the filter's state at the
/// start of every cell, those of these frames are written there.
void scan(const Plan& plan, Feed& feed, const Frames& frames, const Execution& execution,
          Tally& tally, std::span<double> states = {});

}  // namespace vibshock::detail
