// Analyses a harmonic at once and as a live stream. Its index is 1 by definition.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <span>
#include <vector>
#include <vibshock/vibshock.hpp>

int main() {
  std::vector<float> samples(1'000'000);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] = static_cast<float>(std::sin(0.01 * static_cast<double>(i)));
  }

  const vibshock::Metrics exact = vibshock::analyze(samples);
  std::printf("VSI %.3f, VSL %.3f\n", exact.vsi_energy, exact.vsl_energy);

  vibshock::Accumulator live;
  for (std::size_t first = 0; first < samples.size(); first += 1000) {
    live.update(std::span(samples).subspan(first, 1000));
  }
  const auto [low, high] = live.result().vsi_energy_bounds;
  std::printf("live: VSI between %.3f and %.3f\n", low, high);

  return std::abs(exact.vsi_energy - 1) < 1e-3 && low <= high ? EXIT_SUCCESS : EXIT_FAILURE;
}
