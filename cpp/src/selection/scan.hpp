// One pass over the samples: a plan says what to gather, and a tally holds it. Both are small
// values that can be sent to another process, and the tallies of neighbouring stretches merge.
#pragma once

#include <cstdint>
#include <vector>

#include "feed/feed.hpp"
#include "selection/bracket_tally.hpp"
#include "sums/summary.hpp"

namespace vibshock::detail {

struct Probe {
  Bracket bracket;
  std::uint64_t capacity = 0;  // of its BracketTally

  void fields(auto& archive) { archive(bracket, capacity); }
};

struct Plan {
  Request request;
  bool summarise = true;
  std::int64_t stratum = 0;  // above 0, one random sample is drawn from each run of this many
  std::vector<std::vector<Probe>> probes;  // per output

  void fields(auto& archive) { archive(request, summarise, stratum, probes); }
};

/// Where the sample of a stratum lies. A fixed stride would lock on to periodic signals.
inline std::int64_t drawn_position(std::int64_t index, std::int64_t stratum) {
  return index * stratum + static_cast<std::int64_t>(scatter(static_cast<std::uint64_t>(index),
                                                             static_cast<std::uint64_t>(stratum)));
}

struct OutputTally {
  Summary summary;
  std::vector<double> sample;
  std::vector<BracketTally> brackets;  // per probe

  OutputTally() = default;
  OutputTally(const Plan& plan, std::size_t output);
  /// Makes room for `factor` times the magnitudes that are expected among that many frames.
  void reserve(double factor, std::int64_t frames);
  void merge(const OutputTally& later);
  void fields(auto& archive) { archive(summary, sample, brackets); }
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
