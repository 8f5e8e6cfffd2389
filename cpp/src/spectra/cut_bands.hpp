// The band energies of spans that are cut out of a signal. The filters start from rest at each span
// and ring out after it, so nothing before or after a span can reach its bands.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "spectra/band_stage.hpp"

namespace vibshock::detail {

struct Cuts {
  CountedSpans spans;  // at the full rate, without overlap
  /// A span of at least this many samples is taken less their median, which would be a step.
  std::int64_t level_frames = 1;
};

/// By stage, then by band and spectrum.
using BandEnergies = std::vector<std::vector<Sum>>;

/// For one signal.
class CutBands {
 public:
  /// The stages count all their samples, for one spectrum.
  struct Plan {
    std::vector<BandStage> stages;
    Cuts cuts;
    std::size_t spectra = 1;
  };

  /// Outputs are multiplied by `scale` before they are squared.
  void add(const Plan& plan, const double* samples, std::int64_t position, std::int64_t count,
           double scale, BandEnergies& energies);

 private:
  struct Target {
    const Plan& plan;
    std::size_t spectrum;
    double scale;
    BandEnergies& energies;
  };

  void run(const Target& target, bool is_last);

  std::vector<double> pending_, halved_;
  std::vector<BandStage::State> states_;  // empty between spans
  std::vector<std::int64_t> positions_;   // by stage, from the span's start
  double level_ = 0;
};

}  // namespace vibshock::detail
