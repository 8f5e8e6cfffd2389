#include "spectra/band_stage.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/dispatch.hpp"

namespace vibshock::detail {
namespace {

/// The outputs of this many samples stay in the L1 cache.
constexpr std::int64_t band_block = 256;

/// Its zeros cancel its poles exactly, so its state stays 0.
constexpr Section neutral_section = {1, 0, 1, 1, 0, 1};

}  // namespace

BandStage::BandStage(std::vector<BandPlan> bands, const std::vector<Section>& low_pass)
    : bands_(std::move(bands)), lanes_(kernels().banks->lanes) {
  for (const BandPlan& band : bands_) place(band.sections);
  if (!low_pass.empty()) place(low_pass);
}

void BandStage::place(std::span<const Section> sections) {
  const auto fits = [](const Section& section) {
    const auto [b0, b1, b2, a0, a1, a2] = section;
    return b0 != 0 && b2 == b0 && a0 == 1 && a2 < 1 && a1 * a1 <= 4 * a2 * (1 + 1e-12);
  };
  if (sections.size() > CascadeGroup::most_sections || !std::ranges::all_of(sections, fits)) {
    throw std::invalid_argument("a band needs at most six stable, symmetric sections");
  }
  const std::size_t lane = gains_.size() % lanes_;
  CascadeGroup& group = lane == 0 ? groups_.emplace_back() : groups_.back();
  group.is_long = group.is_long || sections.size() > CascadeGroup::usual_sections;
  double& gain = gains_.emplace_back(1);
  for (std::size_t s = 0; s < CascadeGroup::most_sections; ++s) {
    const auto [b0, b1, b2, a0, a1, a2] = s < sections.size() ? sections[s] : neutral_section;
    gain *= b0;
    group.b1[s][lane] = b1 / b0;
    group.minus_a1[s][lane] = -a1;
    group.minus_a2[s][lane] = -a2;
    if (s >= sections.size()) continue;
    const double samples = std::log(1e-20) / std::log(std::sqrt(a2));
    memory_ = std::max(memory_, static_cast<std::int64_t>(std::min(samples, 1e12)) + 16);
  }
}

void BandStage::run(const Stretch& stretch, State& state) const {
  alignas(64) double outputs[band_block * most_lanes];
  double energies[most_lanes];
  for (std::int64_t done = 0; done < stretch.count; done += band_block) {
    Stretch block = stretch;
    block.samples += done;
    block.position += done;
    block.count = std::min(band_block, stretch.count - done);
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      kernels().banks->run_cascades(groups_[group], block.samples,
                                    static_cast<std::size_t>(block.count), state[group], outputs,
                                    energies);
      if (stretch.halved == nullptr) continue;
      for (std::size_t lane = 0; lane < lanes_; ++lane) {
        const std::size_t filter = group * lanes_ + lane;
        if (filter < bands_.size()) {
          measure(filter, block, outputs + lane, energies[lane]);
        } else if (filter < gains_.size()) {
          block.halved += halved_position(block.position) - halved_position(stretch.position);
          halve(block, outputs + lane);
        }
      }
    }
  }
}

void BandStage::measure(std::size_t band, const Stretch& block, const double* outputs,
                        double energy) const {
  std::vector<BandShare>& shares = block.shares[band];
  const auto add = [&](const CountedSpan& span) {
    if (shares.empty() || shares.back().spectrum != span.spectrum) {
      shares.push_back({span.spectrum, {}});
    }
    const bool is_summed = span.stop - span.start == block.count && block.scale == 1;
    double part = is_summed ? energy : 0;
    for (std::int64_t i = span.start; i < span.stop && !is_summed; ++i) {
      const double value =
          outputs[static_cast<std::size_t>(i - block.position) * lanes_] * block.scale;
      part += value * value;
    }
    shares.back().energy.add(part);
  };
  for (const CountedSpans* spans : {&bands_[band].spans, &bands_[band].more_spans}) {
    for_each_overlap(*spans, block.position, block.position + block.count, add);
  }
}

void BandStage::halve(const Stretch& block, const double* outputs) const {
  const double gain = gains_.back();
  double* out = block.halved;
  for (std::int64_t i = block.position % 2; i < block.count; i += 2) {
    *out++ = gain * outputs[static_cast<std::size_t>(i) * lanes_];
  }
}

}  // namespace vibshock::detail
