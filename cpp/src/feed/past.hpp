// The samples that probably came before a recording, through which a filter runs to its start.
// docs/weightings.md explains the method, and says what is left of the transient.
#pragma once

#include <cstdint>
#include <span>

#include "vibshock/samples.hpp"

namespace vibshock::detail {

/// The coarsest model sees no further, so a longer lead-in would only take memory.
constexpr std::int64_t longest_lead_in = std::int64_t{1} << 21;

/// A constant `level` for ever, and then that level plus the deviations, in time order.
struct Past {
  double level;
  std::span<const double> deviations;
};

/// From at least one finite sample. The deviations lie in `room`, which is no shorter than the
/// lead-in and sets how far back they reach. Does not allocate.
Past past_of(const Samples& lead_in, std::span<double> room);

}  // namespace vibshock::detail
