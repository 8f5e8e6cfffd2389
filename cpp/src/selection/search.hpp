// The search for the crossing, over as many passes as it takes.
//
// It keeps a range that is certain to hold the crossing. A random sample proposes a bracket; the
// exact tally of that bracket then gives the answer, or shrinks the certain range. So a bad guess
// costs a pass and never changes the result. docs/architecture.md has the argument in full.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "selection/bracket_tally.hpp"

namespace vibshock::detail {

class Search {
 public:
  Search(const Summary& summary, double threshold);

  void learn(const BracketTally& tally);
  /// The bracket to tally next: a guess if there is a sample, and the certain range otherwise.
  [[nodiscard]] Bracket propose(std::span<const double> sample) const;
  [[nodiscard]] const std::optional<Crossing>& crossing() const { return crossing_; }

 private:
  std::int64_t count_;
  Energy target_;
  Bracket certain_;
  std::optional<Crossing> crossing_;
};

}  // namespace vibshock::detail
