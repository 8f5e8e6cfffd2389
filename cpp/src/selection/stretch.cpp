#include "selection/stretch.hpp"

#include <utility>

namespace vibshock::detail {

StretchFindings::StretchFindings(BracketTally&& tally)
    : valid(true),
      low(tally.bracket.low),
      high(tally.bracket.high),
      below(tally.below),
      at_low(tally.at_low),
      at_high(tally.at_high),
      energy_below(tally.energy_below),
      kept(tally.kept()),
      inside(std::move(tally).inside) {
  if (inside.capacity() > inside.size() + inside.size() / 2) inside.shrink_to_fit();
}

void StretchFindings::merge(const StretchFindings& later) {
  if (!valid || !later.valid) {
    *this = {};
    return;
  }
  below += later.below;
  at_low += later.at_low;
  at_high += later.at_high;
  energy_below.add(later.energy_below);
  kept.merge(later.kept);
  inside.insert(inside.end(), later.inside.begin(), later.inside.end());
}

void Stretches::append(Stretch&& stretch) {
  if (stretch.found.inside.size() > room) stretch.found = {};
  room -= stretch.found.inside.size();
  if (list.empty() || list.back().key != stretch.key) {
    list.push_back(std::move(stretch));
    return;
  }
  Stretch& last = list.back();
  last.span.stop = stretch.span.stop;
  last.all.merge(stretch.all);
  last.found.merge(stretch.found);
}

}  // namespace vibshock::detail
