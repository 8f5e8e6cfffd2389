// A short FIR filter that follows a frequency response, by least squares.
#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <vector>

namespace vibshock::detail {

using Complex = std::complex<double>;

struct Zeros {
  double gain = 1;  // the first tap
  std::vector<double> real;
  std::vector<Complex> upper;  // of each conjugate pair, from the largest
};

/// The shortest filter of `fewest`, `fewest` + 2, ... taps that follows `target(s)` within 0.2 % up
/// to `top` Hz, but for a small pure delay, and does not exceed it much beyond.
Zeros fitted_zeros(const std::function<Complex(Complex)>& target, double sample_rate, double top,
                   std::size_t fewest);

}  // namespace vibshock::detail
