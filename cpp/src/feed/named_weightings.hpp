// The named weightings, as analogue filters.
#pragma once

#include <numbers>
#include <optional>
#include <string_view>
#include <vector>

namespace vibshock::detail {

constexpr double butterworth_q = std::numbers::sqrt2 / 2;

/// s² + s frequency / q + frequency², with the frequency in rad/s and q at least 1/2.
struct Resonance {
  double frequency, q;
};

/// Raises the gain with frequency, to 1.
struct UpwardStep {
  Resonance zeros, poles;
};

/// A second-order Butterworth high-pass at `low`, times the other factors.
struct NamedWeighting {
  std::string_view name;
  double low, high;  // its band in Hz
  double lead_in;    // the seconds from which the filter finds its start
  double shortest;   // the seconds of a recording that its high-pass needs; 0 for any
  std::vector<Resonance> low_passes;
  /// From acceleration to velocity: a low-pass with a zero at its own frequency.
  std::optional<Resonance> transition = std::nullopt;
  std::optional<UpwardStep> step = std::nullopt;
  double gain = 1;
};

const std::vector<NamedWeighting>& named_weightings();

}  // namespace vibshock::detail
