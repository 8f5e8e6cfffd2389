// A live hand-arm meter. `example FILE` reads x, y, z frames of 16-bit integers at 8 kHz, such as
// those of /dev/stdin. Without a file it makes up three seconds of a tool.
#include <array>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <vibshock/vibshock.hpp>

constexpr int rate = 8000;
using Block = std::array<std::int16_t, 1200>;  // 50 ms

static std::size_t made_up(Block& block) {
  static int frame = 0;
  for (std::size_t i = 0; i < block.size(); i += 3, ++frame) {
    block[i] = block[i + 1] = static_cast<std::int16_t>(4000 * std::cos(0.0625 * frame));
    block[i + 2] = 981;  // gravity
  }
  return frame <= 3 * rate ? block.size() / 3 : 0;
}

int main(int argc, char** argv) {
  std::FILE* input = argc > 1 ? std::fopen(argv[1], "rb") : nullptr;
  if (argc > 1 && input == nullptr) return std::perror(argv[1]), 1;

  vibshock::Options options;
  options.weighting = vibshock::named_weighting("wh", rate);
  options.gains = {0.0102, 0.0098, 0.01};     // m/s² per count
  options.vector = options.keep_axes = true;  // results 0 to 2 are the axes, and 3 their vector
  vibshock::Accumulator total(options, 3);

  options.weighting = vibshock::band_weighting(6.3, 3000, rate);  // Wh would hide the shocks
  options.keep_axes = false;
  vibshock::WindowAccumulator seconds(rate, rate, options, 3);

  Block block{};
  const std::size_t most = block.size() / 3;
  while (const std::size_t n = input ? std::fread(block.data(), 6, most, input) : made_up(block)) {
    const vibshock::Samples axes[] = {{&block[0], n, 3}, {&block[1], n, 3}, {&block[2], n, 3}};
    total.update_channels(axes);
    for (const auto& [start, metrics] : seconds.update_channels(axes)) {
      std::printf("second %" PRId64 ": VSI %.9g VSL %.9g\n", start / rate, metrics[0].vsi_energy,
                  metrics[0].vsl_energy);
    }
  }

  const vibshock::Metrics vector = total.result(3).metrics;
  if (vector.samples == 0) return std::fputs("no samples came\n", stderr), 1;
  for (int axis = 0; axis < 3; ++axis) {
    std::printf("%c %.9g\n", "xyz"[axis], total.result(axis).metrics.rms);
  }
  const double worked = static_cast<double>(vector.samples) / rate;
  std::printf("a_hv %.9g\nA(8) %.9g\n", vector.rms, vibshock::daily_exposure(vector.rms, worked));
}
