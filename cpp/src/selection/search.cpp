#include "selection/search.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/float_mode.hpp"

namespace vibshock::detail {

Search::Search(const Summary& summary, double threshold)
    : count_(summary.count()), target_(target_of(summary.energy(), threshold)) {
  certain_.high = summary.peak();
  if (summary.peak() == 0) crossing_ = Crossing{};
}

void Search::learn(const BracketTally& tally) {
  const Bracket& bracket = tally.bracket;
  if (crossing_ || bracket.low > certain_.high) return;
  Sum reached = {Energy{tally.energy_below.value(), tally.exponent()}.at(target_.exponent)};
  if (!(reached.value() < target_.value) && bracket.low > certain_.low) {
    certain_.high = std::min(certain_.high, just_below(bracket.low));
    return;
  }

  // Walk up through the groups of samples. If rounding lets none reach the target although the
  // crossing is certain to be among them, the last one stands.
  const Bin low = Bin::of_ties(bracket.low, tally.at_low), kept = tally.kept();
  const Bin high = Bin::of_ties(bracket.high, tally.at_high);
  const Bin* group = nullptr;
  std::int64_t before = tally.below;
  double remaining = 0;
  const auto energy_of = [&](const Bin& bin) { return bin.total().at(target_.exponent); };
  const auto reaches = [&](const Bin& bin) {
    if (bin.count == 0) return false;
    if (group != nullptr) before += group->count;
    group = &bin;
    remaining = target_.value - reached.value();
    reached.add(energy_of(bin));
    return !(reached.value() < target_.value);
  };
  const bool found =
      reaches(low) || reaches(kept) || std::ranges::any_of(tally.bins, reaches) || reaches(high);
  if (!found && bracket.high < certain_.high) {
    certain_.low = std::max(certain_.low, just_above(bracket.high));
  } else if (group == nullptr) {
    throw std::runtime_error("the samples changed during the analysis");
  } else if (group == &kept) {
    const FloatMode mode(Underflow::flush);
    const Block inside = block_of(tally.inside.data(), tally.inside.size());
    crossing_ = select_crossing({inside, bracket.low, kept.largest, energy_of(kept)},
                                {remaining, target_.exponent},
                                Room(inside.size + pack_margin).values().data());
    crossing_->n_low += before;
  } else if (group->smallest == group->largest) {
    const double scaled = group->largest * scale_for(target_.exponent);
    crossing_ = {before + count_short_of(remaining, scaled * scaled, group->count), group->largest};
  } else {
    certain_ = {group->smallest, group->largest, real(group->count) / real(count_)};
  }
}

Bracket overlap(const Bracket& bracket, const Bracket& guess) {
  const Bracket both = {std::max(bracket.low, guess.low), std::min(bracket.high, guess.high),
                        std::min(bracket.share, guess.share)};
  return both.low <= both.high ? both : bracket;
}

}  // namespace vibshock::detail
