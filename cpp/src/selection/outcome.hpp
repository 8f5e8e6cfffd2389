// What is known of one output in the end.
#pragma once

#include <vector>

#include "selection/tally.hpp"

namespace vibshock::detail {

/// What confidence intervals are made from.
struct Scatter {
  struct Below {
    std::int64_t count = 0;
    double share = 0;  // of the whole signal's energy
  };
  std::vector<Slot> slots;
  std::vector<Below> below;  // each batch's samples below the crossing
  double low = 0, high = 0;  // the crossings for the threshold less and plus its uncertainty
};

struct Outcome {
  Summary summary;
  Crossing crossing;
  double gain = 1;
  Scatter scatter;

  [[nodiscard]] Metrics metrics(const Request& request) const {
    return summary.metrics(request.k, crossing, gain);
  }
};

}  // namespace vibshock::detail
