// All that is sought for one output: its crossing, and for confidence intervals two more. It
// chooses the brackets, and answers from the index whatever needs no samples.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "selection/forecast.hpp"
#include "selection/outcome.hpp"
#include "selection/search.hpp"
#include "selection/sketch.hpp"
#include "selection/stretch_index.hpp"

namespace vibshock::detail {

class Selection {
 public:
  /// `capacity` is for the magnitudes that it keeps in memory.
  Selection(double threshold, std::uint64_t capacity)
      : capacity_(capacity), index_(capacity), sketch_(threshold) {}

  void use(std::shared_ptr<SpillFile> spill_file) { index_.use(std::move(spill_file)); }
  [[nodiscard]] StretchIndex& index() { return index_; }

  /// Takes random samples of each excerpt in turn. Each stands for `weight` of the `frames`.
  void add_excerpt(std::span<const double> drawn) { forecast_.add(drawn); }
  /// As `Forecast::finish`.
  bool finish_excerpts(double threshold, double weight, double frames);

  /// Takes the stretches that the first pass has gone through since the last call.
  void note(OutputTally& tally);
  /// The probes for the frames `next` of the first pass.
  [[nodiscard]] std::vector<Probe> running_probes(const Plan& plan, const Span& next) const;

  /// Learns from a finished pass, and goes as far as it can without another.
  void learn(const Plan& plan, OutputTally&& tally, Outcome& outcome);
  /// For the next pass; none when all is found.
  [[nodiscard]] std::vector<Probe> probes() const;
  /// Whether that pass should leave its findings in the index.
  [[nodiscard]] bool wants_index(const Layout& layout) const;

 private:
  struct Goal {
    Search search;
    std::optional<Bracket> pending = {};  // which the next pass is to tally
    bool guessed = false;
  };
  enum Which : std::uint8_t { crossing, low_flank, high_flank };

  /// How many magnitudes the first pass may keep, in memory or not.
  [[nodiscard]] double allowance(double frames) const;
  void aim(Which which, const Summary& summary, double threshold);
  void pursue(Goal& goal, const Layout& layout);
  void measure_batches(const Plan& plan, Outcome& outcome);

  std::uint64_t capacity_;
  StretchIndex index_;
  Forecast forecast_;
  double energy_seen_ = 0;
  Sketch sketch_;
  std::vector<double> sample_;
  std::array<std::optional<Goal>, 3> goals_;
};

}  // namespace vibshock::detail
