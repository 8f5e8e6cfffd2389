// What a pass has learnt about a stretch of one output, which can spare reading it again.
#pragma once

#include <cstdint>
#include <vector>

#include "selection/bracket_tally.hpp"
#include "selection/layout.hpp"

namespace vibshock::detail {

/// The settled tally of one bracket, in little room.
struct StretchFindings {
  bool valid = false;
  double low = 0, high = 0;
  std::int64_t below = 0, at_low = 0, at_high = 0;
  Sum energy_below;            // at the scale of `exponent_below(low)`
  Bin kept;                    // the totals of the magnitudes strictly inside
  std::vector<double> inside;  // those, unless they are in the spill file

  StretchFindings() = default;
  /// Of a tally without bins.
  explicit StretchFindings(BracketTally&& tally);

  /// Stays valid only if both are. They are of one bracket.
  void merge(const StretchFindings& later);
  void fields(auto& archive) {
    archive(valid, low, high, below, at_low, at_high, energy_below, kept, inside);
  }
};

struct Stretch {
  std::int64_t key = 0;  // parts of a stretch that different tasks have seen share it
  Span span;
  Bin all;  // from the first pass
  StretchFindings found;

  [[nodiscard]] bool lies_below(const Bracket& bracket) const { return all.largest < bracket.low; }
  /// Whether the tally of that bracket follows without the samples.
  [[nodiscard]] bool knows(const Bracket& bracket) const {
    return lies_below(bracket) || (found.valid && found.low <= bracket.low &&
                                   (bracket.high <= found.high || all.largest < found.high));
  }

  void fields(auto& archive) { archive(key, span, all, found); }
};

/// Stretches in time order, whose kept magnitudes are limited in number.
struct Stretches {
  std::vector<Stretch> list;
  std::uint64_t room = 0;  // for more magnitudes; findings that do not fit are dropped

  void append(Stretch&& stretch);
  void fields(auto& archive) { archive(list, room); }
};

}  // namespace vibshock::detail
