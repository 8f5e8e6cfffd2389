#include "spectra/oscillator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "simd/kernels.hpp"

namespace vibshock::detail {
namespace {

using Complex = std::complex<double>;

/// (exp(z) - 1 - z) / z², which that formula would ruin for small z.
Complex exp_remainder(Complex z) {
  if (std::abs(z) > 1) return (std::exp(z) - 1.0 - z) / (z * z);
  Complex sum = 1;
  for (int n = 20; n > 2; --n) sum = 1.0 + sum * z / static_cast<double>(n);
  return sum / 2.0;
}

/// Of the samples around the first two turning points of Re(amplitude exp(pole t)), and 0.
Extent first_turns(Complex amplitude, Complex pole) {
  constexpr double pi = std::numbers::pi;
  const double phase = std::fmod(2.5 * pi - std::arg(amplitude * pole), pi);
  Extent extent = {0, 0};
  for (const double turn : {phase / pole.imag(), (phase + pi) / pole.imag()}) {
    for (const double time : {std::floor(turn), std::ceil(turn)}) {
      const double value = (amplitude * std::exp(pole * time)).real();
      extent = {std::min(extent.minimum, value), std::max(extent.maximum, value)};
    }
  }
  return extent;
}

}  // namespace

Oscillator::Oscillator(double frequency, double q) {
  if (!(frequency > 0 && q > 0.5 && std::isfinite(frequency * q))) {
    throw std::invalid_argument("an oscillator needs a positive frequency and a q above 0.5");
  }
  const double omega = 2 * std::numbers::pi * frequency, damping = 0.5 / q;
  pole_ = omega * Complex(-damping, std::sqrt((1 - damping) * (1 + damping)));
  // What a mode gathers over one sample from a ramp, and from a constant.
  const Complex from_ramp = exp_remainder(pole_), from_constant = 1.0 + pole_ * from_ramp;
  step_ = pole_ * from_constant;
  a1_ = -2 * step_.real();
  a2_ = std::norm(step_);
  w_to_acceleration_ = -(pole_ * pole_ * from_ramp).imag() / pole_.imag();
  const double residue = omega * omega / pole_.imag();
  w_to_displacement_ = residue * from_ramp.imag();
  s1_to_displacement_ =
      (residue * (from_constant * from_constant).imag() - a1_ * (1 - w_to_displacement_)) / a2_;
}

void Oscillator::place(OscillatorGroup& group, std::size_t lane) const {
  group.a1[lane] = a1_;
  group.a2[lane] = a2_;
  group.w_to_acceleration[lane] = w_to_acceleration_;
  group.w_to_displacement[lane] = w_to_displacement_;
  group.s1_to_displacement[lane] = s1_to_displacement_;
}

void Oscillator::ring_out(const OscillatorGroup::State& state, std::size_t lane,
                          OscillatorGroup::Peaks& peaks) const {
  if (pole_.imag() > 1) return;  // the samples no longer settle the phase well
  const double s0 = state.s0[lane], s1 = state.s1[lane];
  // Without input w = -s0. An output's value and its next change give its amplitude and phase.
  const auto extent_of = [&](double from_w, double from_s1) {
    const double value = (1 - from_w) * s0 + from_s1 * s1;
    const double change = (1 - from_w) * (s1 - a1_ * s0) - from_s1 * a2_ * s0;
    return first_turns({value, (value * step_.real() - change) / step_.imag()}, pole_);
  };
  const Extent acceleration = extent_of(w_to_acceleration_, 0);
  const Extent displacement = extent_of(w_to_displacement_, s1_to_displacement_);
  peaks.positive[lane] = std::max(peaks.positive[lane], acceleration.maximum);
  peaks.negative[lane] = std::max(peaks.negative[lane], -acceleration.minimum);
  peaks.displacement[lane] =
      std::max({peaks.displacement[lane], displacement.maximum, -displacement.minimum});
}

}  // namespace vibshock::detail
