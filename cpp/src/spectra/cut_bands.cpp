#include "spectra/cut_bands.hpp"

#include <algorithm>
#include <utility>

namespace vibshock::detail {
namespace {

constexpr std::int64_t cut_block = 8192;

double median_of_first(const std::vector<double>& samples, std::int64_t count) {
  std::vector<double> first(samples.begin(), samples.begin() + count);
  const auto middle = first.begin() + count / 2;
  std::nth_element(first.begin(), middle, first.end());
  return *middle;
}

}  // namespace

void CutBands::add(const Plan& plan, const double* samples, std::int64_t position,
                   std::int64_t count, double scale, BandEnergies& energies) {
  const CountedSpans& spans = plan.cuts.spans;
  auto span = std::ranges::upper_bound(spans, position, {}, &CountedSpan::stop);
  for (; span != spans.end() && span->start < position + count; ++span) {
    const std::int64_t stop = std::min(span->stop, position + count);
    for (std::int64_t start = std::max(span->start, position); start < stop; start += cut_block) {
      const std::int64_t end = std::min(start + cut_block, stop);
      pending_.insert(pending_.end(), samples + (start - position), samples + (end - position));
      if (end == span->stop || end - span->start >= plan.cuts.level_frames) {
        run({plan, span->spectrum, scale, energies}, end == span->stop);
      }
    }
  }
}

void CutBands::run(const Target& target, bool is_last) {
  const std::vector<BandStage>& stages = target.plan.stages;
  if (states_.empty()) {
    for (const BandStage& stage : stages) states_.push_back(stage.at_rest());
    positions_.assign(stages.size(), 0);
    const std::int64_t needed = target.plan.cuts.level_frames;
    level_ = std::cmp_less(pending_.size(), needed) ? 0 : median_of_first(pending_, needed);
  }
  for (double& sample : pending_) sample -= level_;
  for (std::size_t index = 0; index < stages.size(); ++index) {
    const BandStage& stage = stages[index];
    // Half the memory leaves 1e-20 of the energy. Only a band that touches Nyquist rings for
    // longer.
    const std::int64_t ringing = is_last ? std::min(stage.memory() / 2, 8 * cut_block) : 0;
    pending_.resize(pending_.size() + static_cast<std::size_t>(ringing));
    const auto count = static_cast<std::int64_t>(pending_.size());
    const std::int64_t start = std::exchange(positions_[index], positions_[index] + count);
    halved_.resize(pending_.size() / 2 + 1);
    std::vector<std::vector<BandShare>> shares(stage.bands());
    stage.run({pending_.data(), start, count, target.scale, shares.data(), halved_.data()},
              states_[index]);
    for (std::size_t band = 0; band < shares.size(); ++band) {
      for (const BandShare& share : shares[band]) {
        target.energies[index][band * target.plan.spectra + target.spectrum].add(share.energy);
      }
    }
    halved_.resize(
        static_cast<std::size_t>(halved_position(start + count) - halved_position(start)));
    std::swap(pending_, halved_);
  }
  pending_.clear();
  if (is_last) states_.clear();
}

}  // namespace vibshock::detail
