// The energy in frequency bands. Each stage runs at half the rate of the one before, so the whole
// bank costs about twice its top octave.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "spectra/band_stage.hpp"
#include "spectra/cut_bands.hpp"
#include "spectra/slab.hpp"

namespace vibshock::detail {

class BandBank {
 public:
  /// `stages` holds the bands of each rate, from the feed's own downwards. The cuts are
  /// measured as well, each with a spectrum's number of its own.
  BandBank(Feed feed, std::int64_t frames, std::vector<std::vector<BandPlan>> stages,
           const std::vector<Section>& low_pass, Cuts cuts = {});

  void add(const Frames& frames, const Execution& execution);

  [[nodiscard]] const Feed& feed() const { return slab_.feed(); }
  /// The root of the sum of the squares within the spans, by output, stage, band and spectrum.
  [[nodiscard]] std::vector<double> root_energies() const;

 private:
  struct Signal {
    int exponent = 0;  // the energies are those of the samples divided by 2 to this power
    std::vector<BandStage::State> states;
    BandEnergies energies;
    CutBands cut;
  };

  void rescale();
  void run_cuts(std::int64_t position, std::int64_t count, const Execution& execution);
  void run_stage(std::size_t index, std::int64_t position, std::int64_t count,
                 const Execution& execution);

  Slab slab_;
  SignalRows spare_;  // the stages write to this and to the slab in turn
  std::size_t spectra_ = 1;
  std::vector<BandStage> stages_;
  CutBands::Plan cut_plan_;
  std::vector<Signal> signals_;
};

}  // namespace vibshock::detail
