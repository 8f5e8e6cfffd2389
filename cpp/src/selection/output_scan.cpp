#include "selection/output_scan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "selection/scan.hpp"

namespace vibshock::detail {

OutputScan::OutputScan(const Plan& plan, std::size_t output, std::int64_t frames, bool may_omit)
    : plan_(plan),
      probes_(plan.probes[output]),
      frames_(frames),
      may_omit_(may_omit),
      tally_(plan, output) {
  for (BracketTally& bracket : tally_.brackets) bracket.reserve(1.2, frames);
}

bool OutputScan::add(const Block& given, std::int64_t position, double* buffer) {
  // The kernels share the prefetching, on the guess that as many will run as on the last block.
  Block block = given;
  if (plan_.summarise && last_was_split_ && !marks_.are_made) block.ahead_step /= 2;
  const bool has_index = plan_.layout.cell > 0;
  const std::int64_t end = position + static_cast<std::int64_t>(block.size);
  if (has_index && position >= next_cut_) enter(position);
  const bool is_cut = has_index && end > next_cut_;
  const std::vector<BracketTally>& brackets = has_index ? brackets_ : tally_.brackets;
  marks_.are_made = false;
  marks_.limits = last_was_split_ && !brackets.empty() ? brackets[0].plain_limits() : nullptr;
  if (marks_.limits != nullptr && !is_cut) block.marks = &marks_;

  std::optional<Gist> gist;
  if (plan_.summarise) {
    gist = sum(tally_.summary, block, buffer, is_cut ? nullptr : slot());
    if (!gist) return false;
  }
  if (plan_.stratum > 0) draw(block, position);
  if (!has_index) {
    probe(tally_.brackets, block, gist, buffer);
  } else if (!is_cut) {
    add_to_stretch(block, gist, buffer);
  }
  for (std::int64_t start = position; is_cut && start < end; start = next_cut_) {
    if (start >= next_cut_) enter(start);
    const Block piece = part_of(block, static_cast<std::size_t>(start - position),
                                static_cast<std::size_t>(std::min(end, next_cut_) - start));
    Summary* own = slot();
    add_to_stretch(piece, own != nullptr ? sum(*own, piece, buffer) : std::nullopt, buffer);
  }
  return true;
}

std::optional<Gist> OutputScan::sum(Summary& summary, const Block& block, double* buffer,
                                    Summary* also) const {
  const std::optional<Gist> gist = summary.add(block, also);
  return !gist && may_omit_ ? summary.add(finite_part(block, buffer), also) : gist;
}

Summary* OutputScan::slot() {
  return tally_.slots.empty() ? nullptr : &tally_.slots.back().summary;
}

void OutputScan::draw(const Block& block, std::int64_t position) {
  const std::int64_t end = position + static_cast<std::int64_t>(block.size);
  for (std::int64_t index = position / plan_.stratum; index * plan_.stratum < end; ++index) {
    const std::int64_t at = drawn_position(index, plan_.stratum);
    if (at < position || at >= end) continue;
    const double value = sample_at(block, static_cast<std::size_t>(at - position));
    if (std::isfinite(value)) tally_.sample.push_back(value);
  }
}

void OutputScan::probe(std::vector<BracketTally>& brackets, const Block& block,
                       const std::optional<Gist>& gist, double* buffer) {
  last_was_split_ = false;
  for (BracketTally& bracket : brackets) {
    if (gist && bracket.add_below(*gist)) continue;
    bracket.add(block, buffer);
    last_was_split_ = true;
  }
}

/// Moves on to the stretch and the slot that hold `position`, and finds where either ends.
void OutputScan::enter(std::int64_t position) {
  const Layout& layout = plan_.layout;
  const auto spans = spans_from(plan_.spans, position);
  if (spans.empty() || position < spans.front().start) {
    close_stretch();
    next_cut_ = spans.empty() ? std::numeric_limits<std::int64_t>::max() : spans.front().start;
    return;
  }
  const Span span = layout.stretch_at(position).within(spans.front());
  next_cut_ = span.stop;
  if (layout.batched && plan_.summarise) {
    const std::int64_t number = layout.slot_of(position);
    next_cut_ = std::min(next_cut_, layout.slot_start(number + 1));
    if (tally_.slots.empty() || tally_.slots.back().number != number) {
      tally_.slots.push_back({number, Summary(plan_.request)});
    }
  }
  if (stretch_ && stretch_->key == span.start) return;
  close_stretch();
  stretch_ = Stretch{span.start, {position, position}, {}, {}};
  for (const Probe& probe : probes_) {
    brackets_.emplace_back(probe.bracket, probe.capacity)
        .reserve(1.2, std::min(span.frames(), frames_));
  }
}

void OutputScan::add_to_stretch(const Block& piece, std::optional<Gist> gist, double* buffer) {
  if (!stretch_) return;
  stretch_->span.stop += static_cast<std::int64_t>(piece.size);
  if (plan_.summarise) {
    // At the scale of an earlier, far larger peak, the energy may have lost digits.
    if (!gist || gist->energy.exponent != exponent_for(gist->peak)) {
      Summary alone(Request::for_weighted_mean_square(0));
      gist = sum(alone, piece, buffer);
    }
    if (gist) stretch_->all.merge(Bin::of(*gist));
  }
  probe(brackets_, piece, gist, buffer);
  if (plan_.pooled || brackets_.empty()) return;
  // A guess this far off is of no use, and reading the stretch again costs less than keeping it.
  const double share = std::max(6 * probes_.front().bracket.share, 0.15);
  const double most = share * real(std::min(plan_.layout.cell, frames_));
  if (real(brackets_.front().inside.size()) > most) brackets_.clear();
}

void OutputScan::close_stretch() {
  if (!stretch_) return;
  for (std::size_t i = 0; i < brackets_.size(); ++i) {
    brackets_[i].settle();
    if (plan_.pooled) tally_.brackets[i].merge(brackets_[i]);
  }
  if (plan_.indexed) {
    if (!brackets_.empty()) stretch_->found = StretchFindings(std::move(brackets_.front()));
    tally_.stretches.append(std::move(*stretch_));
  }
  stretch_.reset();
  brackets_.clear();
}

void OutputScan::finish() {
  if (plan_.layout.cell > 0) return close_stretch();
  for (BracketTally& bracket : tally_.brackets) bracket.settle();
}

}  // namespace vibshock::detail
