// Designs the weightings for a sample rate in Hz. Each comes with the lead-in that starts it well.
// A bad argument throws std::invalid_argument.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "vibshock/options.hpp"

namespace vibshock {

/// What is made of the weighted acceleration. Velocity is integrated behind the weighting's
/// high-pass, or else behind one at `hand_arm_low`.
enum class Quantity : std::uint8_t { acceleration, velocity, jerk };

/// The band limits of the hand-arm weighting in Hz: 10^0.8 and 10^3.1.
inline constexpr double hand_arm_low = 6.309573444801933, hand_arm_high = 1258.9254117941675;
/// Named weightings, velocity and jerk are within 0.5 % up to this share of the sample rate.
inline constexpr double accurate_share = 0.4;

/// "wh" for hand and arm; "wk", "wd", "wc", "we", "wj", "wb", "wm" or "wf" for the whole body;
/// "flat_h" or "flat_k" for a band limit alone; "spine" from seat to spine. Takes some ms.
Weighting named_weighting(std::string_view name, double sample_rate,
                          Quantity quantity = Quantity::acceleration);

/// A second-order Butterworth edge at each corner that is given, in Hz.
Weighting band_weighting(std::optional<double> low, std::optional<double> high, double sample_rate,
                         Quantity quantity = Quantity::acceleration);

/// Sections of your own, or none for the quantity alone.
Weighting sos_weighting(std::span<const Section> sections, double sample_rate,
                        Quantity quantity = Quantity::acceleration);

}  // namespace vibshock
