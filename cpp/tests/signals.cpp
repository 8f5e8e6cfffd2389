#include "signals.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

std::vector<std::size_t> test_lengths() {
  std::vector<std::size_t> lengths(260);
  std::iota(lengths.begin(), lengths.end(), std::size_t{1});
  lengths.insert(lengths.end(), {2047, 2048, 2049, 4095, 4096, 4097, 20011});
  return lengths;
}

Signal noise(std::size_t size, std::uint64_t seed) {
  std::mt19937_64 bits(seed);
  Signal samples(size);
  for (double& sample : samples) {
    for (int i = 0; i < 3; ++i) sample += static_cast<double>(bits() >> 11) * 0x1p-52 - 1;
  }
  return samples;
}

std::vector<Shape> shapes(std::size_t size) {
  const Signal base = noise(size, size);
  const auto made = [&](auto sample) {
    Signal samples(size);
    for (std::size_t i = 0; i < size; ++i) samples[i] = sample(i, base[i]);
    return samples;
  };
  Signal sorted = made([](auto, double x) { return std::abs(x); });
  std::ranges::sort(sorted);
  return {
      {"noise", base},
      {"sorted", sorted},
      {"reversed", {sorted.rbegin(), sorted.rend()}},
      {"constant", Signal(size, -14.3)},
      {"harmonic", made([](auto i, double) { return std::cos(0.1 * static_cast<double>(i)); })},
      {"few values", made([](auto i, double x) { return i == 0 ? 1 : std::round(2 * x); })},
      {"mostly silent", made([](auto i, double x) { return i % 100 == 0 ? x : 0; })},
      {"rare shocks", made([](auto i, double x) { return i % 50021 == 17 ? 1e4 * x : x; })},
      {"peak last", made([&](auto i, double x) { return i + 1 == size ? 40 : x; })},
  };
}

std::vector<vibshock::Section> band_pass() {
  return {{0.9994, -1.9988, 0.9994, 1, -1.9988, 0.9988007},
          {0.02, 0.04, 0.02, 2, -3.6, 1.68},
          {0.3, 0.1, 0, 1, -0.6, 0}};
}

std::vector<vibshock::Samples> channels_of(std::span<const double> frames, std::size_t channels) {
  std::vector<vibshock::Samples> views(channels);
  for (std::size_t i = 0; i < channels; ++i) {
    views[i] = {&frames[i], frames.size() / channels, static_cast<std::ptrdiff_t>(channels)};
  }
  return views;
}
