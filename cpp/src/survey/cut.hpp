// Cuts stretches out of the signals that a feed makes, while its filter runs through them all.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "feed/feed.hpp"

namespace vibshock::detail {

/// From one frame up to another, counted from the first of the frames at hand.
using CutSpan = std::pair<std::int64_t, std::int64_t>;

/// Writes the ascending spans of each output, times its gain, end to end into that output's array.
/// Behind a filter, returns the root of the sum of squares of each output, in and out of the spans.
std::vector<double> cut_spans(Feed& feed, const Frames& frames, std::span<const CutSpan> spans,
                              std::span<double* const> arrays, const Execution& execution);

}  // namespace vibshock::detail
