// A damped oscillator on a moving base, by the ramp-invariant method: its response is exact for
// an input that runs straight from sample to sample. Time is counted in samples.
#pragma once

#include <complex>
#include <cstddef>

#include "simd/banks.hpp"

namespace vibshock::detail {

class Oscillator {
 public:
  /// `frequency` is in cycles per sample, and `q` above 1/2.
  Oscillator(double frequency, double q);

  void place(OscillatorGroup& group, std::size_t lane) const;
  /// Raises the lane's peaks to those of the samples next to the first crest and trough of its free
  /// ringing. Those are the greatest, unless a period has few samples.
  void ring_out(const OscillatorGroup::State& state, std::size_t lane,
                OscillatorGroup::Peaks& peaks) const;

 private:
  std::complex<double> pole_;  // of the continuous system
  std::complex<double> step_;  // exp(pole) - 1
  double a1_, a2_, w_to_acceleration_, w_to_displacement_, s1_to_displacement_;
};

}  // namespace vibshock::detail
