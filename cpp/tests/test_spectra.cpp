#include <algorithm>
#include <cmath>
#include <numbers>

#include "check.hpp"
#include "signals.hpp"
#include "spectra/band_bank.hpp"
#include "spectra/oscillator_bank.hpp"

using namespace vibshock;

namespace {

template <class Bank>
void give_in_two(Bank& bank, const Signal& signal, int threads) {
  const std::vector<Samples> channels = channels_of(signal, 1);
  const detail::Frames frames = detail::Frames::of(channels);
  bank.add(frames.slice(0, 1001), {threads, {}});
  bank.add(frames.slice(1001, frames.count - 1001), {threads, {}});
}

Signal through(const std::vector<Section>& sections, Signal signal) {
  for (const auto& [b0, b1, b2, a0, a1, a2] : sections) {
    double x1 = 0, x2 = 0, y1 = 0, y2 = 0;
    for (double& value : signal) {
      const double y = b0 * value + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
      x2 = x1, x1 = value, y2 = y1, y1 = value = y;
    }
  }
  return signal;
}

}  // namespace

TEST(spectra, bands_match_serial_filters_in_every_lane) {
  const Signal signal = noise(140'001);
  const std::vector<Section> low_pass = {{0.3, 0.6, 0.3, 1, 0, 0.2}};
  std::vector<detail::BandPlan> bands;
  for (std::size_t band = 0; band < 9; ++band) {
    const Section section = {0.2, -0.3, 0.2, 1, 0.1 * double(band), 0.8};
    bands.push_back({std::vector(1 + band % 6, section), {{7, 69'000, 0}}, {}});
  }
  detail::BandBank bank(detail::Feed({}), std::ssize(signal), {bands, bands}, low_pass);
  give_in_two(bank, signal, 3);
  const Signal roots = bank.root_energies();
  Signal halved = through(low_pass, signal);
  for (std::size_t i = 0; i < 70'000; ++i) halved[i] = halved[2 * i];
  for (std::size_t i = 0; i < roots.size(); ++i) {
    const Signal output = through(bands[i % 9].sections, i < 9 ? signal : halved);
    double energy = 0;
    for (std::size_t j = 7; j < 69'000; ++j) energy += output[j] * output[j];
    CHECK_NEAR(roots[i] / std::sqrt(energy), 1, 1e-12);
  }
  CHECK(roots.size() == 18);
}

TEST(spectra, oscillators_match_the_recursion_of_the_literature_in_every_lane) {
  Signal signal = noise(40'001), frequencies;
  for (int i = 1; i < 20; ++i) frequencies.push_back(0.005 * i);
  const std::int64_t frames = std::ssize(signal);
  detail::OscillatorBank bank(detail::Feed({}), frames, frequencies, 10, {{0, frames, 0}});
  give_in_two(bank, signal, 3);
  const Signal peaks = bank.peaks();
  signal.resize(signal.size() + 300);
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    const double omega = 2 * std::numbers::pi * frequencies[i], turn = omega * std::sqrt(0.9975);
    const double e = std::exp(-0.05 * omega), c = e * std::cos(turn), s = e * std::sin(turn) / turn;
    const Signal response = through({{1 - s, 2 * (s - c), e * e - s, 1, -2 * c, e * e}}, signal);
    CHECK_NEAR(peaks.at(3 * i), std::ranges::max(response), 1e-11);
    CHECK_NEAR(peaks.at(3 * i + 1), -std::ranges::min(response), 1e-11);
  }
}
