#include "feed/named_weightings.hpp"

#include <cmath>

#include "vibshock/weighting.hpp"

namespace vibshock::detail {
namespace {

Resonance in_hz(double frequency, double q = butterworth_q) {
  return {2 * std::numbers::pi * frequency, q};
}

Resonance damped(double frequency, double damping) { return {frequency, 1 / (2 * damping)}; }

/// From the seat to the spine, behind a fourth-order Butterworth low-pass at 80 Hz.
NamedWeighting seat_to_spine() {
  const auto butterworth = [](double eighths) {
    return in_hz(80, 1 / (2 * std::cos(eighths * std::numbers::pi / 8)));
  };
  const std::vector low_passes = {damped(230, 0.88), damped(260, 0.8),  damped(320, 0.4),
                                  damped(380, 0.75), damped(420, 0.65), butterworth(1),
                                  butterworth(3)};
  const UpwardStep step = {damped(34, 0.35), damped(31, 0.21)};
  return {"spine", 0.01, 80, 20, 4, low_passes, {}, step, 31.0 * 31 / (34 * 34)};
}

/// Each lead-in is about 1.6 cycles at the high-pass's corner.
std::vector<NamedWeighting> all_weightings() {
  const std::vector hand = {in_hz(hand_arm_high)}, body = {in_hz(100)};
  const std::vector sickness = {in_hz(0.25, 0.86), in_hz(0.63)};
  const auto step = [](double f5, double q5, double f6, double q6) {
    return UpwardStep{in_hz(f5, q5), in_hz(f6, q6)};
  };
  return {
      {"wh", hand_arm_low, hand_arm_high, 0.25, 0, hand, Resonance{100, 0.64}},
      {"flat_h", hand_arm_low, hand_arm_high, 0.25, 0, hand},
      {"wk", 0.4, 100, 4, 4, body, in_hz(12.5, 0.63), step(2.37, 0.91, 3.35, 0.91)},
      {"wd", 0.4, 100, 4, 4, body, in_hz(2, 0.63)},
      {"wc", 0.4, 100, 4, 4, body, in_hz(8, 0.63)},
      {"we", 0.4, 100, 4, 4, body, in_hz(1, 0.63)},
      {"wj", 0.4, 100, 4, 4, body, {}, step(3.75, 0.91, 5.32, 0.91)},
      {"wb", 0.4, 100, 4, 4, body, in_hz(16, 0.55), step(2.5, 0.9, 4, 0.95), 1.024},
      {"wm", 0.7943282347242815, 100, 2, 2, body, Resonance{1 / 0.028, 0.5}},
      {"wf", 0.08, 0.63, 20, 20, sickness, {}, step(0.0625, 0.8, 0.1, 0.8)},
      {"flat_k", 0.4, 100, 4, 4, body},
      seat_to_spine(),
  };
}

}  // namespace

const std::vector<NamedWeighting>& named_weightings() {
  static const std::vector<NamedWeighting> weightings = all_weightings();
  return weightings;
}

}  // namespace vibshock::detail
