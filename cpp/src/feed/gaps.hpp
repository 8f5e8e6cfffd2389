// Fills the gaps of a signal, so that a filter crosses them without a shock.
#pragma once

#include <cstddef>
#include <span>

namespace vibshock::detail {

/// In samples. What fills a place depends only on those within `context + 2 * memory` of it.
struct Bridging {
  std::size_t context;  // on either side of a gap, from which the signal is continued into it
  std::size_t memory;   // of the filter, to which the rest of a longer gap is of no concern
};

/// Copies the samples from `first` on into `out`, and replaces those that are not finite.
void bridge_gaps(std::span<const double> samples, std::size_t first, std::span<double> out,
                 Bridging bridging);

}  // namespace vibshock::detail
