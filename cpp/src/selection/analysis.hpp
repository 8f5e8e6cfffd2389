// The exact analysis of signals that can be read more than once. It plans a pass, learns from the
// tally, and plans again until every answer is certain. Arrays, files and clusters differ only in
// who runs the passes.
//
// A long pass goes in rounds. Those of the first each get new brackets, around the crossing of what
// has been seen. Later passes need only the stretches whose brackets missed and whose peaks matter.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "selection/rereader.hpp"
#include "selection/scan.hpp"
#include "selection/selection.hpp"

namespace vibshock::detail {

/// The magnitudes that an analysis may keep, over all its outputs: 20 MB.
constexpr std::uint64_t default_budget = 2'500'000;

/// Positions are those of the feed.
class Analysis {
 public:
  /// Of the next `frames` frames of the feed.
  Analysis(const Request& request, Feed feed, std::int64_t frames,
           std::uint64_t budget = default_budget);

  // These come before any frames.

  /// Draws the random sample from all the frames ahead of the first pass, which then usually is
  /// the only one. Does nothing behind a filter, which cannot jump.
  void preview(const Frames& frames, const Execution& execution);
  /// Lets it keep more magnitudes than its budget holds, where that saves reading again.
  void use(const std::shared_ptr<SpillFile>& spill_file);
  /// What is worth reading ahead, where that is cheap, so that a drifting level costs no second
  /// pass. Nothing behind a filter, which would have to run up to each.
  [[nodiscard]] const std::vector<Span>& excerpts() const { return excerpts_; }
  /// Takes each of those in turn, after `use`; `finish_excerpts` follows the last. There may then
  /// be more.
  void add_excerpt(const Frames& frames);
  void finish_excerpts();
  /// Each round of the first pass is to be this many times as long as all before it.
  void set_growth(double growth) { growth_ = growth; }

  /// Adds the next frames of this pass; `finish_pass` follows the last. A short signal that
  /// comes whole is answered at once.
  void add(const Frames& frames, const Execution& execution);
  /// Goes on to a later position, past frames that are not among `reads`.
  void skip_to(std::int64_t position);
  /// Adds the tally, made elsewhere from `plan`, of the frames up to `stop` in its spans.
  void add(Tally&& tally, std::int64_t stop);
  void finish_pass();

  /// What this pass needs, in time order. It takes other frames too, and passes over them.
  [[nodiscard]] const std::vector<Span>& reads() const { return reads_; }
  /// The frames that come next and share the present plan.
  [[nodiscard]] Span round() const { return {position_, round_stop_}; }
  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const Feed& feed() const { return feed_; }
  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] int passes() const { return passes_; }
  [[nodiscard]] const std::vector<Outcome>& outcomes() const { return outcomes_; }

 private:
  [[nodiscard]] const Span& whole() const { return plan_.layout.whole; }
  [[nodiscard]] std::int64_t stratum_for(double factor, std::uint64_t most) const;
  void use_index();
  void begin_pass();
  void add_whole(const Frames& frames, const Execution& execution);
  void move_to(std::int64_t position);
  void end_round();
  void plan_first_pass_round();
  void plan_later_pass();
  void plan_later_round();

  Feed start_, feed_;
  std::uint64_t capacity_;  // of each output
  double growth_ = 0.5;
  Plan plan_;
  Tally tally_;
  std::vector<Selection> selections_;
  std::vector<Outcome> outcomes_;
  Rereader rereader_;
  std::vector<Span> reads_;
  std::int64_t position_, round_stop_;
  std::int64_t unread_;  // of `reads_`
  std::vector<Span> excerpts_;
  std::int64_t excerpt_draws_ = 0;
  bool has_looked_ = false;
  int passes_ = 0;
  bool done_ = false;
};

}  // namespace vibshock::detail
