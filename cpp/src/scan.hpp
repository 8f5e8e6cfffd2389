// One pass over the samples: a plan says what to gather, and a tally holds it. Both are small
// values that can be sent to another process, and the tallies of neighbouring stretches merge.
#pragma once

#include <cstdint>
#include <vector>

#include "bracket_tally.hpp"
#include "feed.hpp"
#include "summary.hpp"

namespace vibshock::detail {

struct Probe {
  bool active = false;
  Bracket bracket;

  void fields(auto& archive) { archive(active, bracket); }
};

struct Plan {
  Request request;
  bool summarise = true;
  std::int64_t stratum = 0;    // above 0, one random sample is drawn from each run of this many
  std::uint64_t capacity = 0;  // of each BracketTally
  std::vector<Probe> probes;   // per output

  void fields(auto& archive) { archive(request, summarise, stratum, capacity, probes); }
};

/// Where the sample of a stratum lies. A fixed stride would lock on to periodic signals.
inline std::int64_t drawn_position(std::int64_t index, std::int64_t stratum) {
  return index * stratum + static_cast<std::int64_t>(scatter(static_cast<std::uint64_t>(index),
                                                             static_cast<std::uint64_t>(stratum)));
}

struct OutputTally {
  Summary summary;
  std::vector<double> sample;
  BracketTally bracket;

  OutputTally() = default;
  OutputTally(const Plan& plan, std::size_t output);
  void merge(const OutputTally& later);
  void fields(auto& archive) { archive(summary, sample, bracket); }
};

struct Tally {
  std::vector<OutputTally> outputs;

  Tally() = default;
  explicit Tally(const Plan& plan);
  void merge(const Tally& later);
  void fields(auto& archive) { archive(outputs); }
};

/// Adds the feed's next frames to the tally.
void scan(const Plan& plan, Feed& feed, const Frames& frames, const Execution& execution,
          Tally& tally);

}  // namespace vibshock::detail
