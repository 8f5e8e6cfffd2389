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

Complex value_at(Resonance resonance, Complex s) {
  const auto [frequency, q] = resonance;
  return (s + frequency / q) * s + frequency * frequency;
}

Complex value_at(const Quadratic& a, Complex delay) { return (a[2] * delay + a[1]) * delay + 1.0; }

Quadratic with_conjugate(Complex root) {
  return {1, -2 * root.real(), root.real() * root.real() + root.imag() * root.imag()};
}

/// With each root r moved to exp(r / sample_rate).
Quadratic mapped(Resonance resonance, double sample_rate) {
  const double damping = 1 / (2 * resonance.q);
  const Complex direction(-damping, std::sqrt(1 - damping * damping));
  return with_conjugate(std::exp(resonance.frequency * direction / sample_rate));
}

Section section_of(const Quadratic& b, const Quadratic& a) {
  return {b[0], b[1], b[2], a[0], a[1], a[2]};
}

/// 1 - exp(-x), without the cancellation near 0.
Complex first_difference(Complex x) { return 2.0 * std::exp(-x / 2.0) * std::sinh(x / 2.0); }

/// Sections from an even number of zeros, and any number of pairs of poles.
std::vector<Section> pair_up(const Zeros& zeros, const std::vector<Quadratic>& poles) {
  std::vector<double> reals = zeros.real;
  std::ranges::sort(reals, std::greater());
  std::vector<Quadratic> pairs;
  for (std::size_t i = 0; i + 1 < reals.size(); i += 2) {
    pairs.push_back({1, -(reals[i] + reals[i + 1]), reals[i] * reals[i + 1]});
  }
  for (const Complex zero : zeros.upper) pairs.push_back(with_conjugate(zero));
  for (double& coefficient : pairs.back()) coefficient *= zeros.gain;
  pairs.resize(std::max(pairs.size(), poles.size()), {1, 0, 0});
  std::vector<Section> sections;
  for (const Quadratic& b : pairs) {
    const Quadratic a = sections.size() < poles.size() ? poles[sections.size()] : Quadratic{1};
    sections.push_back(section_of(b, a));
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

std::vector<Section> named_sections(const NamedWeighting& weighting, double sample_rate) {
  const Resonance high_pass = {2 * std::numbers::pi * weighting.low, butterworth_q};
  const std::optional<Resonance>& turn = weighting.transition;
  const std::optional<UpwardStep>& step = weighting.step;
  const double turn_zero = turn ? std::exp(-turn->frequency / sample_rate) : 0;

  // Poles near Nyquist would alias; the fitted zeros stand in for them.
  const auto fits = [&](Resonance pair) { return pair.frequency < std::numbers::pi * sample_rate; };
  const Quadratic first = mapped(high_pass, sample_rate);
  std::vector<Quadratic> poles;
  if (turn && fits(*turn)) poles.push_back(mapped(*turn, sample_rate));
  for (const Resonance pair : weighting.low_passes) {
    if (fits(pair)) poles.push_back(mapped(pair, sample_rate));
  }
  const bool has_step = step && fits(step->zeros) && fits(step->poles);
  const Quadratic step_zeros = has_step ? mapped(step->zeros, sample_rate) : Quadratic{1};
  const Quadratic step_poles = has_step ? mapped(step->poles, sample_rate) : Quadratic{1};

  const auto still_needed = [&](Complex s) {
    const Complex delay = std::exp(-s / sample_rate), change = first_difference(s / sample_rate);
    Complex analogue = weighting.gain * s * s / value_at(high_pass, s);
    for (const Resonance pair : weighting.low_passes) {
      analogue = analogue * (pair.frequency * pair.frequency) / value_at(pair, s);
    }
    if (turn) analogue *= turn->frequency * (s + turn->frequency) / value_at(*turn, s);
    if (step) analogue *= value_at(step->zeros, s) / value_at(step->poles, s);

    Complex digital = change * change / value_at(first, delay) * (1.0 - turn_zero * delay);
    digital *= value_at(step_zeros, delay) / value_at(step_poles, delay);
    for (const Quadratic& pair : poles) digital /= value_at(pair, delay);
    return analogue / digital;
  };
  const double top = std::min(4000.0, accurate_share * sample_rate);
  Zeros zeros = fitted_zeros(still_needed, sample_rate, top, turn ? 4 : 3);
  if (turn) zeros.real.push_back(turn_zero);
  std::vector<Section> sections = pair_up(zeros, poles);
  if (has_step) sections.insert(sections.begin(), section_of(step_zeros, step_poles));
  sections.insert(sections.begin(), section_of({1, -2, 1}, first));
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
