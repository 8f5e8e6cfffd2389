// A random sample of signals in memory, drawn without a pass over them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "feed/feed.hpp"
#include "selection/tally.hpp"

namespace vibshock::detail {

/// For each output of a feed that does not filter.
std::vector<std::vector<double>> finite_samples(Feed feed, const Frames& frames);

/// The finite samples of one frame per stratum, for each output of a feed that does not filter.
std::vector<std::vector<double>> draw_sample(const Feed& feed, const Frames& frames,
                                             std::int64_t stratum, const Execution& execution);

/// The probes of a first pass, from such a sample.
std::vector<Probe> probes_from(std::span<const double> sample, const Plan& plan,
                               std::uint64_t capacity);

}  // namespace vibshock::detail
