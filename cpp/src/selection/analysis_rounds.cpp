// How an analysis plans the next round, and what a later pass has to read.
#include <algorithm>
#include <cmath>

#include "selection/analysis.hpp"

namespace vibshock::detail {
namespace {

/// The frames in which the densest first probe fills half of `capacity`.
double frames_that_fit(const Plan& plan, std::uint64_t capacity) {
  double share = 1e-12;
  for (const std::vector<Probe>& probes : plan.probes) {
    if (!probes.empty()) share = std::max(share, probes.front().bracket.share);
  }
  return real(capacity) / 2 / share;
}

std::int64_t frames_in(std::span<const Span> spans) {
  std::int64_t frames = 0;
  for (const Span& span : spans) frames += span.frames();
  return frames;
}

}  // namespace

void Analysis::plan_first_pass_round() {
  const std::int64_t seen = position_ - whole().start;
  // Rounds end with a cell. After the first few they do so with a file's chunk, which keeps the
  // threads busy.
  const std::int64_t unit =
      std::max(plan_.layout.cell, (seen < 2 * task_frames ? 2 : 4) * task_frames);
  const auto stop_after = [&](double frames) {
    const double units = std::max(std::floor((real(seen) + frames) / real(unit)),
                                  std::floor(real(seen) / real(unit)) + 1);
    const double stop = std::min(units * real(unit), real(whole().frames()));
    return whole().start + static_cast<std::int64_t>(stop);
  };
  Span next = {position_, stop_after(growth_ * real(seen))};
  if (whole().stop - next.stop < next.frames() / 2) next.stop = whole().stop;
  for (std::size_t output = 0; output < selections_.size(); ++output) {
    plan_.probes[output] = selections_[output].running_probes(plan_, next);
  }
  plan_.spans = {{position_, whole().stop}};
  round_stop_ = std::min(next.stop, stop_after(frames_that_fit(plan_, capacity_)));
}

void Analysis::plan_later_pass() {
  const Layout& layout = plan_.layout;
  plan_.summarise = false;
  plan_.stratum = 0;
  plan_.pooled = true;
  plan_.indexed = std::ranges::any_of(
      selections_, [&](const Selection& selection) { return selection.wants_index(layout); });

  std::vector<Span> unknown;
  for (std::size_t output = 0; output < selections_.size(); ++output) {
    for (const Probe& probe : plan_.probes[output]) {
      selections_[output].index().list_unknown(probe.bracket, unknown);
    }
  }
  std::ranges::sort(unknown, {}, &Span::start);
  unknown.erase(std::unique(unknown.begin(), unknown.end()), unknown.end());
  plan_.spans.clear();
  for (const Span& span : unknown) {
    // Where a round of the first pass ended within a cell, the stretches stay apart.
    if (!plan_.spans.empty() && plan_.spans.back().stop == span.start &&
        layout.stretch_at(span.start).start == span.start) {
      plan_.spans.back().stop = span.stop;
    } else {
      plan_.spans.push_back(span);
    }
  }
  reads_ = rereader_.can_jump(layout) ? cells_of(layout, plan_.spans) : std::vector{whole()};
  unread_ = frames_in(reads_);
  position_ = whole().start;
  if (plan_.indexed) {
    for (Selection& selection : selections_) selection.index().forget(plan_.spans);
  }
  plan_later_round();
}

/// A round's findings wait in memory until it ends, and can then go to the spill file.
void Analysis::plan_later_round() {
  round_stop_ = whole().stop;
  if (!plan_.indexed) return;
  for (std::size_t output = 0; output < selections_.size(); ++output) {
    if (plan_.probes[output].empty()) continue;
    plan_.probes[output].front().room = selections_[output].index().room();
  }
  // All that the brackets hold may lie in the frames that are read.
  double left =
      frames_that_fit(plan_, capacity_) * real(frames_in(plan_.spans)) / real(whole().frames());
  for (const Span& span : spans_from(plan_.spans, position_)) {
    const Span rest = span.within(round());
    if (left < real(rest.frames())) {
      round_stop_ = plan_.layout.cell_at(rest.start + static_cast<std::int64_t>(left)).stop;
      return;
    }
    left -= real(rest.frames());
  }
}

}  // namespace vibshock::detail
