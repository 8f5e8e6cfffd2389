// The search for the crossing, over as many passes as it takes.
//
// It keeps a range that is certain to hold the crossing. A guess proposes a bracket; the
// exact tally of that bracket then gives the answer, or shrinks the certain range. So a bad guess
// costs a pass and never changes the result. docs/architecture.md has the argument in full.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>

#include "selection/bracket_tally.hpp"

namespace vibshock::detail {

/// More than a search can take with the smallest budget, unless the samples keep changing.
constexpr int most_passes = 64;

class Search {
 public:
  Search(const Summary& summary, double threshold);

  void learn(const BracketTally& tally);
  /// Takes a level that the crossing is certain not to lie below.
  void raise_floor(double level) { certain_.low = std::clamp(level, certain_.low, certain_.high); }

  [[nodiscard]] Bracket guess(std::span<const double> sample) const {
    return guess_bracket(sample, count_, target_);
  }
  [[nodiscard]] const Bracket& certain() const { return certain_; }
  [[nodiscard]] const Energy& target() const { return target_; }
  [[nodiscard]] const std::optional<Crossing>& crossing() const { return crossing_; }

 private:
  std::int64_t count_;
  Energy target_;
  Bracket certain_;
  std::optional<Crossing> crossing_;
};

/// The part of a bracket that a guess shares, or all of it if they have none.
Bracket overlap(const Bracket& bracket, const Bracket& guess);

}  // namespace vibshock::detail
