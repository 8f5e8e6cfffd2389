// Doses of whole-body vibration, in one pass and fixed memory. Units are those of samples in m/s².
// A bad argument throws std::invalid_argument, and a sample that is not finite NonFiniteSample.
#pragma once

#include <cstdint>
#include <string_view>

#include "vibshock/options.hpp"
#include "vibshock/samples.hpp"

namespace vibshock {

/// Of the weighted acceleration a.
struct VibrationDose {
  double rms;           // a_w
  double vdv;           // the fourth root of the integral of a⁴, in m/s^1.75
  double mtvv;          // the largest RMS of any second, with equal weights within it
  double peak;          // of |a|
  double crest_factor;  // peak / rms
  double duration;      // in seconds
};

/// Of the largest value A of each positive stretch of the spine's acceleration.
struct SpineDose {
  double dose;  // 1.07 times the sixth root of the sum of A⁶
  double peak;  // the largest A
  double duration;
};

/// The weighting is a name that `named_weighting` knows.
VibrationDose vibration_dose(const Samples& samples, double sample_rate,
                             std::string_view weighting = "wk", const Execution& execution = {});

/// From the seat's vertical acceleration, with upwards positive.
SpineDose spine_dose(const Samples& samples, double sample_rate, const Execution& execution = {});

}  // namespace vibshock
