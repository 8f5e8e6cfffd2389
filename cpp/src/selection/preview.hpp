// A random sample of signals in memory, drawn without a pass over them.
#pragma once

#include <cstdint>
#include <vector>

#include "feed/feed.hpp"

namespace vibshock::detail {

/// The finite samples of one frame per stratum, for each output of a feed that does not filter.
std::vector<std::vector<double>> draw_sample(const Feed& feed, const Frames& frames,
                                             std::int64_t stratum, const Execution& execution);

}  // namespace vibshock::detail
