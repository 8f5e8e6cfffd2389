#include "selection/analysis.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <utility>

#include "base/float_mode.hpp"
#include "selection/preview.hpp"
#include "selection/short_scan.hpp"

namespace vibshock::detail {
namespace {

/// Up to here, keeping every magnitude is faster than guessing which will matter.
constexpr std::int64_t few_frames = 4096;
/// Up to here, it is faster than reading some again.
constexpr std::int64_t few_streamed_frames = std::int64_t{1} << 19;

[[noreturn]] void refuse_changed_length() {
  throw std::runtime_error("the number of samples changed during the analysis");
}

}  // namespace

Analysis::Analysis(const Request& request, Feed feed, std::int64_t frames, std::uint64_t budget)
    : start_(feed),
      feed_(std::move(feed)),
      capacity_(std::max<std::uint64_t>(budget / feed_.outputs(), 1)),
      position_(feed_.position()),
      round_stop_(position_ + frames),
      unread_(frames) {
  if (frames <= 0) throw std::invalid_argument("the input is empty");
  plan_.request = request;
  plan_.layout.whole = round();
  plan_.probes.resize(feed_.outputs());
  reads_ = {whole()};
  if (!request.crossing) return;
  selections_.assign(feed_.outputs(), {request.threshold, capacity_});
  plan_.layout.batched = request.deviations > 0;
  const bool keeps_all = frames <= few_streamed_frames && std::cmp_less_equal(frames, capacity_);
  if (!keeps_all || plan_.layout.batched) use_index();
  if (keeps_all) {
    for (auto& probes : plan_.probes) probes = {{Bracket{}, capacity_, capacity_}};
  } else {
    plan_.stratum = stratum_for(1, capacity_ / 2 + 1);
    round_stop_ = std::min(position_ + task_frames, whole().stop);
    // The batches of a confidence interval need brackets that follow from their own scatter.
    if (!feed_.filters() && !plan_.layout.batched) excerpts_ = excerpts_of(whole(), false);
  }
}

/// Short cells follow a tool's starts and stops closely, but the index must stay small.
void Analysis::use_index() {
  const auto cell_for = [&](std::uint64_t cells) {
    const auto frames = static_cast<std::uint64_t>(whole().frames());
    return static_cast<std::int64_t>(std::bit_ceil(frames / cells + 1));
  };
  plan_.layout.cell = std::max(std::clamp(cell_for(4096), task_frames / 4, task_frames),
                               cell_for(std::clamp<std::uint64_t>(capacity_ / 32, 16, 8192)));
  plan_.pooled = false;
  plan_.indexed = true;
  plan_.spans = reads_;
}

/// The cost of a sample grows with its size m, and that of the bracket with n / sqrt(m).
std::int64_t Analysis::stratum_for(double factor, std::uint64_t most) const {
  const double frames = real(whole().frames());
  const double size = std::min({factor * std::pow(frames, 2.0 / 3), real(most), 0x1p20});
  return static_cast<std::int64_t>(std::ceil(frames / size));
}

void Analysis::preview(const Frames& frames, const Execution& execution) {
  if (!plan_.request.crossing || feed_.filters() || whole().frames() <= few_frames) return;
  if (is_short(plan_.request, whole().frames(), capacity_)) return;
  auto samples = draw_sample(start_, frames, stratum_for(0.35, capacity_), execution);
  plan_.stratum = 0;
  round_stop_ = whole().stop;
  // These brackets seldom miss, so an index would not pay.
  if (!plan_.layout.batched) {
    plan_.layout.cell = 0;
    plan_.pooled = true;
    plan_.indexed = false;
    plan_.spans.clear();
  }
  for (std::size_t output = 0; output < samples.size(); ++output) {
    plan_.probes[output] = probes_from(samples[output], plan_, capacity_);
  }
  begin_pass();
  for (std::size_t i = 0; i < samples.size(); ++i) tally_.outputs[i].sample = std::move(samples[i]);
}

void Analysis::add_excerpt(const Frames& frames) {
  const std::uint64_t most = std::min<std::uint64_t>(capacity_ / 2 + 1, 1U << 19U);
  const auto stratum = static_cast<std::int64_t>(
      std::max<std::uint64_t>(excerpts_.size() * block_size / most + 1, has_looked_ ? 4 : 1));
  auto samples = finite_samples(start_, frames);
  excerpt_draws_ += frames.count / stratum;
  for (std::size_t output = 0; output < selections_.size(); ++output) {
    std::vector<double>& own = samples[output];
    const std::int64_t draws = std::ssize(own) / stratum;
    for (std::int64_t i = 0; stratum > 1 && i < draws; ++i) {
      own.begin()[i] = own.begin()[drawn_position(i, stratum)];
    }
    selections_[output].add_excerpt({own.data(), static_cast<std::size_t>(draws)});
  }
}

void Analysis::finish_excerpts() {
  const double frames = real(whole().frames()), draws = real(std::exchange(excerpt_draws_, 0));
  bool wants_more = false;
  for (std::size_t i = 0; draws > 0 && i < selections_.size(); ++i) {
    wants_more |= selections_[i].finish_excerpts(plan_.request.threshold, frames / draws, frames);
    plan_.probes[i] = selections_[i].running_probes(plan_, round());
  }
  excerpts_.clear();
  if (!std::exchange(has_looked_, true) && wants_more) excerpts_ = excerpts_of(whole(), true);
}

void Analysis::use(const std::shared_ptr<SpillFile>& spill_file) {
  for (Selection& selection : selections_) selection.use(spill_file);
}

void Analysis::begin_pass() {
  if (done_) throw std::runtime_error("the analysis is done");
  if (passes_ > 0) feed_.rewind(start_);
  tally_ = Tally(plan_);
  for (OutputTally& tally : tally_.outputs) {
    // Room that is never written takes no memory, while growing would hold two copies.
    if (plan_.stratum > 0) {
      tally.sample.reserve(static_cast<std::size_t>(whole().frames() / plan_.stratum + 2));
    }
    if (whole().frames() <= task_frames) continue;  // the one task hands its room over
    for (BracketTally& bracket : tally.brackets) bracket.reserve(1.5, whole().frames());
  }
}

void Analysis::add_whole(const Frames& frames, const Execution& execution) {
  std::vector<Outcome> outcomes = blank_outcomes(plan_.request, feed_);
  feed_.run(frames, execution, 1, [&](const Task& task) {
    return std::make_unique<ShortScan>(plan_.request, feed_, task, outcomes);
  });
  outcomes_ = std::move(outcomes);
  position_ = whole().stop;
  unread_ = 0;
}

void Analysis::add(const Frames& frames, const Execution& execution) {
  if (passes_ == 0 && position_ == whole().start && frames.count == whole().frames() &&
      is_short(plan_.request, frames.count, capacity_)) {
    return add_whole(frames, execution);
  }
  if (tally_.outputs.empty()) begin_pass();
  if (frames.count > whole().stop - position_) refuse_changed_length();
  for (std::int64_t offset = 0; offset < frames.count;) {
    const bool jumps = passes_ > 0 && rereader_.can_jump(plan_.layout);
    std::int64_t count = round().frames();
    // Cutting between tasks leaves a filter's rounding as it is.
    if (feed_.filters() && !jumps) count += (task_frames - count % task_frames) % task_frames;
    const Frames piece = frames.slice(offset, std::min(count, frames.count - offset));
    if (jumps) {
      rereader_.scan(plan_, reads_, start_, position_, piece, execution, tally_);
    } else if (passes_ > 0) {
      scan(plan_, feed_, piece, execution, tally_);
    } else {
      const std::span<double> states = rereader_.note(plan_.layout, feed_, piece.count);
      scan(plan_, feed_, piece, execution, tally_, states);
    }
    offset += piece.count;
    move_to(position_ + piece.count);
  }
}

void Analysis::skip_to(std::int64_t position) {
  const auto next = spans_from(reads_, position_);
  if (position < position_ || (!next.empty() && position > std::max(next[0].start, position_))) {
    throw std::invalid_argument("the analysis needs frames that would be skipped");
  }
  if (tally_.outputs.empty()) begin_pass();
  move_to(position);
}

void Analysis::add(Tally&& tally, std::int64_t stop) {
  if (tally_.outputs.empty()) begin_pass();
  const FloatMode mode(Underflow::gradual);
  tally_.merge(std::move(tally));
  move_to(stop);
}

void Analysis::move_to(std::int64_t position) {
  for (const Span& read : spans_from(reads_, position_)) {
    if (read.start >= position) break;
    unread_ -= read.within({position_, position}).frames();
  }
  position_ = position;
  if (position_ < round_stop_ || position_ >= whole().stop) return;
  const FloatMode mode(Underflow::gradual);
  end_round();
  passes_ == 0 ? plan_first_pass_round() : plan_later_round();
  for (std::size_t output = 0; output < selections_.size(); ++output) {
    const std::vector<Probe>& probes = plan_.probes[output];
    tally_.outputs[output].stretches.room = probes.empty() ? 0 : probes.front().room;
  }
}

void Analysis::end_round() {
  for (std::size_t output = 0; plan_.indexed && output < selections_.size(); ++output) {
    OutputTally& tally = tally_.outputs[output];
    if (passes_ == 0) {
      selections_[output].note(tally);
    } else {
      selections_[output].index().renew(std::exchange(tally.stretches.list, {}));
    }
  }
}

void Analysis::finish_pass() {
  if (unread_ != 0) refuse_changed_length();
  if (passes_ == 0 && !outcomes_.empty()) {  // by `add_whole`
    passes_ = 1;
    done_ = true;
    reads_.clear();
    return;
  }
  const FloatMode mode(Underflow::gradual);
  end_round();
  if (++passes_ > most_passes) throw std::runtime_error("the samples changed during the analysis");
  Tally tally = std::exchange(tally_, {});
  for (std::size_t output = 0; output < plan_.probes.size(); ++output) {
    OutputTally found = std::move(tally.outputs.at(output));
    if (plan_.summarise) {
      outcomes_.push_back({std::move(found.summary), {}, feed_.gain(output), {}});
      outcomes_.back().scatter.slots = std::move(found.slots);
    }
    if (selections_.empty()) continue;
    selections_[output].learn(plan_, std::move(found), outcomes_[output]);
    plan_.probes[output] = selections_[output].probes();
  }
  done_ = std::ranges::all_of(plan_.probes, [](const auto& probes) { return probes.empty(); });
  done_ ? reads_.clear() : plan_later_pass();
}

}  // namespace vibshock::detail
