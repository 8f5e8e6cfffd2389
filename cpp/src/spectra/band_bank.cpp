#include "spectra/band_bank.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/float_mode.hpp"
#include "base/threads.hpp"

namespace vibshock::detail {
namespace {

/// Long enough to be worth a thread, and for the run-up to cost little.
constexpr std::int64_t shortest_band_piece = std::int64_t{1} << 16;

}  // namespace

BandBank::BandBank(Feed feed, std::int64_t frames, std::vector<std::vector<BandPlan>> stages,
                   const std::vector<Section>& low_pass, Cuts cuts)
    : slab_(std::move(feed), frames),
      spare_(slab_.feed().outputs(), halved_position(slab_.capacity())),
      spectra_(spectrum_count(cuts.spans)) {
  for (const std::vector<BandPlan>& bands : stages) {
    for (const BandPlan& band : bands) {
      spectra_ = std::max({spectra_, spectrum_count(band.spans), spectrum_count(band.more_spans)});
    }
  }
  cut_plan_.cuts = std::move(cuts);
  cut_plan_.spectra = spectra_;
  Signal silent;
  for (std::vector<BandPlan>& bands : stages) {
    const std::vector<Section> halving =
        &bands == &stages.back() ? std::vector<Section>{} : low_pass;
    stages_.emplace_back(bands, halving);
    for (BandPlan& band : bands) {
      band.spans = {{0, std::numeric_limits<std::int64_t>::max(), 0}};
      band.more_spans.clear();
    }
    cut_plan_.stages.emplace_back(std::move(bands), halving);
    silent.states.push_back(stages_.back().at_rest());
    silent.energies.emplace_back(stages_.back().bands() * spectra_);
  }
  signals_.assign(slab_.feed().outputs(), silent);
}

void BandBank::add(const Frames& frames, const Execution& execution) {
  slab_.add(frames, execution, [&](std::int64_t position, std::int64_t count) {
    rescale();
    if (!cut_plan_.cuts.spans.empty()) run_cuts(position, count, execution);
    std::int64_t end = position + count;
    for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
      run_stage(stage, position, end - position, execution);
      position = halved_position(position);
      end = halved_position(end);
    }
  });
}

void BandBank::rescale() {
  for (std::size_t output = 0; output < signals_.size(); ++output) {
    Signal& signal = signals_[output];
    const int exponent = exponent_for(slab_.peak(output));
    for (std::vector<Sum>& stage : signal.energies) {
      for (Sum& energy : stage) energy.shift(2 * (signal.exponent - exponent));
    }
    signal.exponent = exponent;
  }
}

void BandBank::run_cuts(std::int64_t position, std::int64_t count, const Execution& execution) {
  run_in_order(signals_.size(), execution, [&](std::size_t output, std::size_t) -> Commit {
    const FloatMode mode(Underflow::flush);
    Signal& signal = signals_[output];
    signal.cut.add(cut_plan_, slab_.rows()[output], position, count, scale_for(signal.exponent),
                   signal.energies);
    return [] {};
  });
}

/// At its own rate a band forgets quickly, so a piece finds its first state by a run-up from rest.
void BandBank::run_stage(std::size_t index, std::int64_t position, std::int64_t count,
                         const Execution& execution) {
  const BandStage& stage = stages_[index];
  const SignalRows& input = index % 2 == 0 ? slab_.rows() : spare_;
  const SignalRows& halved = index % 2 == 0 ? spare_ : slab_.rows();
  const std::int64_t length = std::max(shortest_band_piece, 8 * stage.memory());
  const auto pieces = static_cast<std::size_t>((count + length - 1) / length);
  const auto run_piece = [&](std::size_t task, std::size_t) -> Commit {
    const FloatMode mode(Underflow::flush);
    const std::size_t output = task / pieces;
    const std::int64_t start = static_cast<std::int64_t>(task % pieces) * length;
    Signal& signal = signals_[output];
    BandStage::State state = start == 0 ? signal.states[index] : stage.at_rest();
    const double* samples = input[output] + start;
    if (start != 0) {
      stage.run({samples - stage.memory(), 0, stage.memory(), 1, nullptr, nullptr}, state);
    }
    std::vector<std::vector<BandShare>> shares(stage.bands());
    double* out = halved[output] + (halved_position(position + start) - halved_position(position));
    stage.run({samples, position + start, std::min(length, count - start),
               scale_for(signal.exponent), shares.data(), out},
              state);
    return [this, &signal, index, state = std::move(state), shares = std::move(shares)] {
      signal.states[index] = state;
      for (std::size_t band = 0; band < shares.size(); ++band) {
        for (const auto& [spectrum, energy] : shares[band]) {
          signal.energies[index][band * spectra_ + spectrum].add(energy);
        }
      }
    };
  };
  const std::size_t worth = static_cast<std::size_t>(count) * signals_.size() / shortest_band_piece;
  run_in_order(pieces * signals_.size(), limited(execution, std::max<std::size_t>(worth, 1)),
               run_piece);
}

std::vector<double> BandBank::root_energies() const {
  slab_.require_complete();
  std::vector<double> roots;
  for (const Signal& signal : signals_) {
    for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
      for (std::size_t i = 0; i < signal.energies[stage].size(); ++i) {
        const double root = std::sqrt(signal.energies[stage][i].value());
        const double scaled = root * std::abs(stages_[stage].gain(i / spectra_));
        roots.push_back(checked_for_overflow(std::ldexp(scaled, signal.exponent)));
      }
    }
  }
  return roots;
}

}  // namespace vibshock::detail
