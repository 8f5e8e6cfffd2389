// The sums behind a_w, the VDV and the MTVV of one signal.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "sums/power_sums.hpp"
#include "vibshock/dose.hpp"

namespace vibshock::detail {

inline double samples_in_second(double sample_rate) {
  return std::max(std::nearbyint(sample_rate), 1.0);
}

class VibrationSums {
 public:
  /// `window` is a second in samples, or the whole signal if that is shorter.
  explicit VibrationSums(std::size_t window) : window_(window) {}

  /// Takes at most a block. Returns false if a sample is not finite.
  [[nodiscard]] bool add(std::span<const double> samples);
  /// Adds the samples that follow these.
  void append(VibrationSums later);

  /// `gain` turns the samples into m/s², and `counted` of them were not silenced.
  [[nodiscard]] VibrationDose dose(double gain, std::int64_t counted, double sample_rate) const;

 private:
  void slide(std::span<const double> samples);
  void rescale();

  std::size_t window_;
  PowerSums powers_ = {1, 0, 0, 0, {}, {}, {}};
  std::vector<double> first_;  // window, which also ends the windows of an earlier part
  std::vector<double> last_;   // window, as a ring; zeros stand for the time before the first
  std::size_t oldest_ = 0;     // in the ring
  double energy_ = 0, most_energy_ = 0;  // of the last window and of any, times 4^-exponent_
  int exponent_ = 0;
};

}  // namespace vibshock::detail
