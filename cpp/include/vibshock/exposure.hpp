// Daily hand-arm exposure, as in ISO 5349-1.
#pragma once

#include <span>

namespace vibshock {

inline constexpr double working_day = 28'800;  // in seconds

/// `a_hv` is the RMS of the vector of the three Wh-weighted axes, in m/s².
struct Operation {
  double a_hv, seconds;
};

/// A(8) in m/s². No operation, or a negative or non-finite value, throws std::invalid_argument.
double daily_exposure(std::span<const Operation> operations);
double daily_exposure(double a_hv, double seconds);

}  // namespace vibshock
