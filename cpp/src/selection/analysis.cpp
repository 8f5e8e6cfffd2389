#include "selection/analysis.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/float_mode.hpp"
#include "selection/preview.hpp"

namespace vibshock::detail {
namespace {

/// Up to here, keeping every magnitude is faster than guessing which will matter.
constexpr std::int64_t few_frames = 4096;
/// Up to here, it is faster than a second pass.
constexpr std::int64_t few_streamed_frames = std::int64_t{1} << 19;
/// More than the search can take with the smallest budget, unless the samples keep changing.
constexpr int most_passes = 40;

}  // namespace

Analysis::Analysis(const Request& request, Feed feed, std::int64_t frames, std::uint64_t budget)
    : start_(feed),
      feed_(std::move(feed)),
      frames_(frames),
      capacity_(std::max<std::uint64_t>(budget / feed_.outputs(), 1)) {
  if (frames <= 0) throw std::invalid_argument("the input is empty");
  plan_.request = request;
  plan_.probes.resize(feed_.outputs());
  samples_.resize(feed_.outputs());
  if (!request.crossing) return;
  if (frames <= few_streamed_frames && std::cmp_less_equal(frames, capacity_)) {
    for (auto& probes : plan_.probes) probes = {{Bracket{}, capacity_}};
  } else {
    plan_.stratum = stratum_for(1);
  }
}

/// The cost of a sample grows with its size m, and that of the bracket with n / sqrt(m).
std::int64_t Analysis::stratum_for(double factor) const {
  const double balanced = factor * std::pow(real(frames_), 2.0 / 3);
  const double size = std::min({balanced, real(capacity_), 0x1p20});
  return static_cast<std::int64_t>(std::ceil(real(frames_) / size));
}

void Analysis::preview(const Frames& frames, const Execution& execution) {
  if (!plan_.request.crossing || feed_.filters() || frames_ <= few_frames) return;
  samples_ = draw_sample(start_, frames, stratum_for(0.35), execution);
  plan_.stratum = 0;
  for (std::size_t output = 0; output < samples_.size(); ++output) {
    const Bracket guess = guess_bracket(samples_[output], plan_.request.threshold);
    // A shock in the sample leaves the guess wide open; knowing the total will narrow it.
    const double expected = guess.share * real(frames_);
    const double affordable = std::max(0.08 * real(frames_), 0x1p16);
    std::vector<Probe>& probes = plan_.probes[output];
    probes.clear();
    if (expected <= std::min(affordable, real(capacity_))) probes.push_back({guess, capacity_});
    // Where shocks that the sample missed carry most of the energy, the crossing is one of them.
    // Looking costs next to nothing, since few blocks reach that high.
    probes.push_back({far_above(samples_[output]), capacity_ / 16 + 1});
  }
}

void Analysis::begin_pass() {
  if (passes_ > 0) feed_.rewind(start_);
  tally_ = Tally(plan_);
  for (std::size_t output = 0; output < plan_.probes.size(); ++output) {
    // Room that is never written takes no memory, while growing would hold two copies.
    OutputTally& tally = tally_.outputs[output];
    if (plan_.stratum > 0) {
      tally.sample.reserve(static_cast<std::size_t>(frames_ / plan_.stratum + 1));
    }
    tally.reserve(1.5, frames_);
  }
}

void Analysis::add(const Frames& frames, const Execution& execution) {
  if (tally_.outputs.empty()) begin_pass();
  scan(plan_, feed_, frames, execution, tally_);
}

void Analysis::finish_pass() {
  if (feed_.position() - start_.position() != frames_) {
    throw std::runtime_error("the number of samples changed during the analysis");
  }
  finish_pass(std::exchange(tally_, {}));
}

void Analysis::finish_pass(Tally tally) {
  const FloatMode mode(Underflow::gradual);
  if (++passes_ > most_passes) throw std::runtime_error("the samples changed during the analysis");
  done_ = true;
  for (std::size_t output = 0; output < plan_.probes.size(); ++output) {
    OutputTally found = std::move(tally.outputs.at(output));
    if (plan_.summarise) outcomes_.push_back({std::move(found.summary), {}, feed_.gain(output)});
    if (!plan_.request.crossing) continue;
    if (plan_.summarise) searches_.emplace_back(outcomes_[output].summary, plan_.request.threshold);
    if (plan_.stratum > 0) samples_[output] = std::move(found.sample);

    Search& search = searches_[output];
    for (const BracketTally& bracket : found.brackets) search.learn(bracket);
    const std::vector<double> sample = std::exchange(samples_[output], {});  // good for one guess
    if (const auto& crossing = search.crossing()) {
      outcomes_[output].crossing = *crossing;
      plan_.probes[output].clear();
    } else {
      plan_.probes[output] = {{search.propose(sample), capacity_}};
      done_ = false;
    }
  }
  plan_.summarise = false;
  plan_.stratum = 0;
}

}  // namespace vibshock::detail
