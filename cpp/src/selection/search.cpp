#include "selection/search.hpp"

#include <algorithm>
#include <stdexcept>

namespace vibshock::detail {
namespace {

Bin ties_at(double magnitude, std::int64_t count) {
  const double scaled = magnitude * scale_for(exponent_for(magnitude));
  return {count, magnitude, magnitude, {real(count) * scaled * scaled}};
}

}  // namespace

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
  const Bin kept = {tally.inside_sums.count, 0, tally.inside_sums.peak, tally.inside_sums.energy};
  const Bin low = ties_at(bracket.low, tally.at_low), high = ties_at(bracket.high, tally.at_high);
  const Bin* group = nullptr;
  std::int64_t before = tally.below;
  double remaining = 0;
  const auto energy_of = [&](const Bin& bin) {
    return Energy{bin.energy.value(), exponent_for(bin.largest)}.at(target_.exponent);
  };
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
    crossing_ = select_crossing({tally.inside, bracket.low, kept.largest, energy_of(kept)},
                                {remaining, target_.exponent});
    crossing_->n_low += before;
  } else if (group->smallest == group->largest) {
    const double scaled = group->largest * scale_for(target_.exponent);
    crossing_ = {before + count_short_of(remaining, scaled * scaled, group->count), group->largest};
  } else {
    certain_ = {group->smallest, group->largest, real(group->count) / real(count_)};
  }
}

Bracket Search::propose(std::span<const double> sample) const {
  if (sample.empty()) return certain_;
  Bracket guess = guess_bracket(sample, count_, target_);
  guess.low = std::max(guess.low, certain_.low);
  guess.high = std::min(guess.high, certain_.high);
  return guess.low <= guess.high && guess.share < certain_.share ? guess : certain_;
}

}  // namespace vibshock::detail
