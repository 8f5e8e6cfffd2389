// A plan says what a pass gathers, and a tally holds it. Both are small values that can be sent to
// another process, and the tallies of neighbouring frames merge.
#pragma once

#include <cstdint>
#include <vector>

#include "selection/bracket_tally.hpp"
#include "selection/layout.hpp"
#include "selection/stretch.hpp"
#include "sums/summary.hpp"

namespace vibshock::detail {

struct Probe {
  Bracket bracket;
  std::uint64_t capacity = 0;  // of its BracketTally
  std::uint64_t room = 0;      // for the magnitudes that its stretches keep

  void fields(auto& archive) { archive(bracket, capacity, room); }
};

struct Plan {
  Request request;
  Layout layout;
  bool summarise = true;
  bool pooled = true;        // each probe gets one tally of all the frames
  bool indexed = false;      // each stretch is noted, with what it holds for the first probe
  std::int64_t stratum = 0;  // above 0, one random sample is drawn from each run of this many
  std::vector<Span> spans;   // with an index, frames outside these are passed over
  std::vector<std::vector<Probe>> probes;  // per output

  void fields(auto& archive) {
    archive(request, layout, summarise, pooled, indexed, stratum, spans, probes);
  }
};

struct Slot {
  std::int64_t number = 0;
  Summary summary;

  void fields(auto& archive) { archive(number, summary); }
};

struct OutputTally {
  Summary summary;
  std::vector<Slot> slots;  // in time order
  std::vector<double> sample;
  std::vector<BracketTally> brackets;  // per probe
  Stretches stretches;

  OutputTally() = default;
  OutputTally(const Plan& plan, std::size_t output);
  void merge(OutputTally&& later);
  void fields(auto& archive) { archive(summary, slots, sample, brackets, stretches); }
};

struct Tally {
  std::vector<OutputTally> outputs;

  Tally() = default;
  explicit Tally(const Plan& plan);
  void merge(Tally&& later);
  void fields(auto& archive) { archive(outputs); }
};

}  // namespace vibshock::detail
