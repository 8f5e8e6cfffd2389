#include "feed/design.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>

#include "feed/fitted_zeros.hpp"
#include "vibshock/weighting.hpp"

namespace vibshock::detail {
namespace {

using Quadratic = std::array<double, 3>;  // in the delay of one sample

constexpr double butterworth_q = std::numbers::sqrt2 / 2;

/// Two analogue poles, with the frequency in rad/s.
struct Resonance {
  double frequency, q;

  [[nodiscard]] Complex at(Complex s) const {
    return (s + frequency / q) * s + frequency * frequency;
  }
  [[nodiscard]] Complex mapped_pole(double sample_rate) const {
    const double damping = 1 / (2 * q);
    return std::exp(frequency * Complex(-damping, std::sqrt(1 - damping * damping)) / sample_rate);
  }
};

Quadratic with_conjugate(Complex root) {
  return {1, -2 * root.real(), root.real() * root.real() + root.imag() * root.imag()};
}

/// 1 - exp(-x), without the cancellation near 0.
Complex first_difference(Complex x) { return 2.0 * std::exp(-x / 2.0) * std::sinh(x / 2.0); }

/// Sections from an even number of zeros; those beyond the given poles get none.
std::vector<Section> pair_up(const Zeros& zeros, const std::vector<Quadratic>& poles) {
  std::vector<double> reals = zeros.real;
  std::ranges::sort(reals, std::greater());
  std::vector<Quadratic> pairs;
  for (std::size_t i = 0; i + 1 < reals.size(); i += 2) {
    pairs.push_back({1, -(reals[i] + reals[i + 1]), reals[i] * reals[i + 1]});
  }
  for (const Complex zero : zeros.upper) pairs.push_back(with_conjugate(zero));
  for (double& coefficient : pairs.back()) coefficient *= zeros.gain;
  std::vector<Section> sections;
  for (const Quadratic& b : pairs) {
    const Quadratic a = sections.size() < poles.size() ? poles[sections.size()] : Quadratic{1};
    sections.push_back({b[0], b[1], b[2], a[0], a[1], a[2]});
  }
  return sections;
}

}  // namespace

Section butterworth_edge(Edge edge, double corner, double sample_rate) {
  const double t = std::tan(std::numbers::pi * corner / sample_rate);
  const double a0 = 1 + t / butterworth_q + t * t;
  const double gain = (edge == Edge::high_pass ? 1 : t * t) / a0;
  const double middle = edge == Edge::high_pass ? -2 * gain : 2 * gain;
  return {gain, middle, gain, 1, 2 * (t * t - 1) / a0, (1 - t / butterworth_q + t * t) / a0};
}

std::vector<Section> hand_arm_sections(double sample_rate, bool transition) {
  constexpr Resonance high_pass = {2 * std::numbers::pi * hand_arm_low, butterworth_q};
  constexpr Resonance low_pass = {2 * std::numbers::pi * hand_arm_high, butterworth_q};
  constexpr Resonance turn = {100, 0.64};  // from acceleration to velocity
  const double turn_zero = std::exp(-turn.frequency / sample_rate);

  // Poles near Nyquist would alias; the fitted zeros stand in for them.
  const double nyquist = std::numbers::pi * sample_rate;
  const Quadratic first = with_conjugate(high_pass.mapped_pole(sample_rate));
  std::vector<Quadratic> poles;
  if (transition && turn.frequency < nyquist) {
    poles.push_back(with_conjugate(turn.mapped_pole(sample_rate)));
  }
  if (low_pass.frequency < nyquist) {
    poles.push_back(with_conjugate(low_pass.mapped_pole(sample_rate)));
  }

  const auto still_needed = [&](Complex s) {
    const Complex delay = std::exp(-s / sample_rate), step = first_difference(s / sample_rate);
    const auto at_delay = [delay](const Quadratic& a) {
      return (a[2] * delay + a[1]) * delay + 1.0;
    };
    Complex analogue =
        s * s / high_pass.at(s) * (low_pass.frequency * low_pass.frequency) / low_pass.at(s);
    Complex digital = step * step / at_delay(first);
    if (transition) {
      analogue *= turn.frequency * (s + turn.frequency) / turn.at(s);
      digital *= 1.0 - turn_zero * delay;
    }
    for (const Quadratic& pair : poles) digital /= at_delay(pair);
    return analogue / digital;
  };
  const double top = std::min(4000.0, accurate_share * sample_rate);
  Zeros zeros = fitted_zeros(still_needed, sample_rate, top, transition ? 4 : 3);
  if (transition) zeros.real.push_back(turn_zero);
  std::vector<Section> sections = pair_up(zeros, poles);
  sections.insert(sections.begin(), {1, -2, 1, first[0], first[1], first[2]});
  return sections;
}

std::vector<Section> calculus_correction(double sample_rate, bool derivative) {
  const auto still_needed = [&](Complex s) {
    const Complex step = first_difference(s / sample_rate);
    return derivative ? s / step : step / s;
  };
  return pair_up(fitted_zeros(still_needed, sample_rate, accurate_share * sample_rate, 3), {});
}

}  // namespace vibshock::detail
