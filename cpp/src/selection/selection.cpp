#include "selection/selection.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace vibshock::detail {

double Selection::allowance(double frames) const {
  const double spilled =
      index_.has_spill_file() ? std::min(frames / 24, 400 * std::sqrt(frames)) : 0;
  return std::max(real(capacity_), spilled);
}

bool Selection::finish_excerpts(double threshold, double weight, double frames) {
  // Without this bracket, a drifting recording would be read twice.
  const double most = std::max(real(capacity_), std::min(frames / 24, 2 * allowance(frames)));
  return forecast_.finish(threshold, weight, std::min(most / frames, 0.14));
}

void Selection::note(OutputTally& tally) {
  for (const Stretch& stretch : tally.stretches.list) energy_seen_ += stretch.all.total().at(0);
  sketch_.add(tally.stretches.list, tally.sample);
  index_.append(std::exchange(tally.stretches.list, {}));
}

std::vector<Probe> Selection::running_probes(const Plan& plan, const Span& next) const {
  const Span& whole = plan.layout.whole;
  const double frames = real(whole.frames());
  const double seen = real(next.start - whole.start) / frames;
  if (const auto foreseen = forecast_.bracket(seen, energy_seen_)) {
    return {{*foreseen, capacity_, index_.room()}};
  }
  if (sketch_.empty()) return {};
  // A steady signal's bracket narrows with the root of the frames seen, so that is how the
  // allowance is spread.
  const double part =
      (std::sqrt(real(next.stop - whole.start) / frames) - std::sqrt(seen)) / (1 - std::sqrt(seen));
  const bool spills = index_.has_spill_file();
  const double most =
      std::max(allowance(frames) - real(index_.taken()), 0.0) * part / real(next.frames());
  // Whoever has no spill file has the samples at hand, so a miss costs little.
  const Sketch::Outlook outlook = {.seen = seen,
                                   .deviations = spills ? 3.6 : 2.4,
                                   .flanks = plan.request.deviations,
                                   .most = most,
                                   .worthwhile = spills ? 0.14 : 0.07};
  return {{sketch_.ahead(outlook, index_), capacity_, index_.room()}};
}

void Selection::aim(Which which, const Summary& summary, double threshold) {
  Goal& goal = goals_[which].emplace(Goal{{summary, threshold}});
  if (!goal.search.crossing()) goal.search.raise_floor(index_.floor(goal.search.target()));
}

void Selection::learn(const Plan& plan, OutputTally&& tally, Outcome& outcome) {
  if (plan.summarise) {
    sample_ = std::move(tally.sample);
    aim(crossing, outcome.summary, plan.request.threshold);
  }
  auto next = tally.brackets.begin();
  for (std::optional<Goal>& goal : goals_) {
    if (!goal) continue;
    Search& search = goal->search;
    if (plan.summarise) {
      for (const BracketTally& bracket : tally.brackets) search.learn(bracket);
    } else if (goal->pending) {
      index_.complete(*next, plan.layout.whole, plan.spans);
      search.learn(*next++);
    }
  }
  tally.brackets.clear();

  Goal& main = *goals_[crossing];  // NOLINT(bugprone-unchecked-optional-access)
  pursue(main, plan.layout);
  if (const auto& found = main.search.crossing()) {
    outcome.crossing = *found;
    if (plan.layout.batched && outcome.scatter.below.empty()) measure_batches(plan, outcome);
  }
  for (const Which which : {low_flank, high_flank}) {
    std::optional<Goal>& goal = goals_[which];
    if (!goal) continue;
    pursue(*goal, plan.layout);
    if (const auto& found = goal->search.crossing()) {
      (which == low_flank ? outcome.scatter.low : outcome.scatter.high) = found->level;
    }
  }
  if (std::ranges::any_of(goals_, [](const auto& goal) { return goal && goal->pending; })) return;
  index_.clear();
  sketch_.clear();
  sample_ = std::vector<double>();
}

/// Each round finds the crossing, or shrinks the range that is certain to hold it.
void Selection::pursue(Goal& goal, const Layout& layout) {
  Search& search = goal.search;
  goal.pending.reset();
  for (int round = 0; !search.crossing(); ++round) {
    if (round > most_passes) throw std::runtime_error("the samples changed during the analysis");
    Bracket bracket = search.certain();
    if (!std::exchange(goal.guessed, true)) {
      bracket = overlap(bracket, sketch_.around(search.target()));
      // The whole sample knows more about stretches that had no bracket, but takes a while.
      const double expected = bracket.share * real(layout.whole.frames());
      if (!sample_.empty() && !index_.knows(bracket) && expected > real(sample_.size())) {
        bracket = overlap(bracket, search.guess(sample_));
      }
    }
    if (!index_.knows(bracket)) {
      goal.pending = bracket;
      return;
    }
    BracketTally tally(bracket, capacity_);
    tally.reserve(1.5, layout.whole.frames());
    index_.complete(tally, layout.whole);
    search.learn(tally);
  }
}

/// With the batches' energies below the crossing, it is known how uncertain their share is.
void Selection::measure_batches(const Plan& plan, Outcome& outcome) {
  const Layout& layout = plan.layout;
  const Summary& summary = outcome.summary;
  Scatter& scatter = outcome.scatter;
  if (summary.peak() == 0) return;
  const Bracket point = {outcome.crossing.level, outcome.crossing.level, 0};
  if (!index_.knows(point)) {
    goals_[crossing]->pending = point;  // NOLINT(bugprone-unchecked-optional-access)
    return;
  }
  const Energy total = summary.energy();
  double all_below = 0;
  for (std::int64_t slot = 0; slot < Layout::slots; slot += Layout::slots_per_batch) {
    BracketTally tally(point, 0);
    index_.complete(tally,
                    {layout.slot_start(slot), layout.slot_start(slot + Layout::slots_per_batch)});
    const double energy = Energy{tally.energy_below.value(), tally.exponent()}.at(total.exponent);
    scatter.below.push_back({tally.below, energy / total.value});
    all_below += scatter.below.back().share;
  }
  std::array<double, Layout::batches> shares{};
  for (const Slot& slot : scatter.slots) {
    shares[static_cast<std::size_t>(slot.number / Layout::slots_per_batch)] +=
        slot.summary.energy().at(total.exponent) / total.value;
  }
  double squares = 0;
  for (std::size_t batch = 0; batch < shares.size(); ++batch) {
    const double excess = scatter.below[batch].share - all_below * shares[batch];
    squares += excess * excess;
  }
  const double threshold = plan.request.threshold;
  const double margin =
      plan.request.deviations * std::sqrt(squares * Layout::batches / (Layout::batches - 1));
  scatter.high = summary.peak();
  if (threshold - margin > 0) aim(low_flank, summary, threshold - margin);
  if (threshold + margin < 1) aim(high_flank, summary, threshold + margin);
}

std::vector<Probe> Selection::probes() const {
  std::vector<Probe> probes;
  for (const std::optional<Goal>& goal : goals_) {
    if (goal && goal->pending) probes.push_back({*goal->pending, capacity_, 0});
  }
  for (Probe& probe : probes)
    probe.capacity = std::max<std::uint64_t>(capacity_ / probes.size(), 1);
  return probes;
}

/// The batches are measured from the index. And magnitudes that outgrow the memory go into bins,
/// whose next round then needs no samples if the spill file has them.
bool Selection::wants_index(const Layout& layout) const {
  const std::optional<Goal>& main = goals_[crossing];
  if (!main || !main->pending || layout.cell == 0) return false;
  const double share = main->pending->share;
  const bool outgrows = share * real(layout.whole.frames()) > real(capacity_) / 2;
  return layout.batched || (index_.has_spill_file() && outgrows && share < 1.0 / 48);
}

}  // namespace vibshock::detail
