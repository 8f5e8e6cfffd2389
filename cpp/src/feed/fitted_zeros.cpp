#include "feed/fitted_zeros.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "base/numeric.hpp"

namespace vibshock::detail {
namespace {

using Response = std::vector<Complex>;  // at each frequency of the fit
using Taps = std::vector<double>;

constexpr std::size_t most_taps = 15;
constexpr double wanted_error = 0.002, most_gain_beyond = 1.2;
constexpr int half_of_band = 60, points_beyond = 40;
constexpr double weight_beyond = 1e-3;
constexpr double least_delay = -2, delay_step = 0.02;  // in samples

double inner(const Response& a, const Response& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum += a[i].real() * b[i].real() + a[i].imag() * b[i].imag();
  }
  return sum;
}

/// Real combinations of complex columns, by modified Gram-Schmidt.
class LeastSquares {
 public:
  [[nodiscard]] std::size_t columns() const { return units_.size(); }

  void add(Response column) {
    Taps shares = take_out(column);
    const double length = std::sqrt(inner(column, column));
    for (Complex& value : column) value /= length;
    shares.push_back(length);
    units_.push_back(std::move(column));
    triangle_.push_back(std::move(shares));
  }

  /// Leaves in `goal` what the combination misses.
  Taps solve(Response& goal) const {
    Taps taps = take_out(goal);
    for (std::size_t j = taps.size(); j-- > 0;) {
      taps[j] /= triangle_[j][j];
      for (std::size_t i = 0; i < j; ++i) taps[i] -= triangle_[j][i] * taps[j];
    }
    return taps;
  }

 private:
  Taps take_out(Response& rest) const {
    Taps shares;
    for (const Response& unit : units_) {
      const double share = shares.emplace_back(inner(unit, rest));
      for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= share * unit[i];
    }
    return shares;
  }

  std::vector<Response> units_;
  std::vector<Taps> triangle_;  // by column
};

/// In radians per sample: the band in equal ratios and in equal steps, and then on to Nyquist.
std::vector<double> fit_angles(double top) {
  std::vector<double> angles;
  angles.reserve(2 * half_of_band + points_beyond);
  for (int i = 0; i < half_of_band; ++i) {
    angles.push_back(top / 4000 * std::pow(4000, real(i) / (half_of_band - 1)));
  }
  for (int i = 1; i <= half_of_band; ++i) angles.push_back(top * i / half_of_band);
  for (int i = 1; i <= points_beyond; ++i) {
    angles.push_back(top + (std::numbers::pi - top) * i / points_beyond);
  }
  return angles;
}

bool is_beyond(std::size_t point) { return point >= std::size_t{2} * half_of_band; }

Response weighted_delay(const std::vector<double>& angles, double samples) {
  Response delay;
  for (std::size_t i = 0; i < angles.size(); ++i) {
    delay.push_back(std::polar(is_beyond(i) ? weight_beyond : 1, -angles[i] * samples));
  }
  return delay;
}

/// The largest relative error in the band, plus the excess of gain beyond it.
double error_of(const Response& goal, const Response& missed) {
  const auto square = [](Complex z) { return z.real() * z.real() + z.imag() * z.imag(); };
  double within = 0, beyond = 0;
  for (std::size_t i = 0; i < goal.size(); ++i) {
    if (is_beyond(i)) {
      beyond = std::max(beyond, square(goal[i] - missed[i]));
    } else {
      within = std::max(within, square(missed[i]));
    }
  }
  return std::sqrt(within) + std::max(std::sqrt(beyond) / weight_beyond - most_gain_beyond, 0.0);
}

/// By the Durand-Kerner iteration, which finds all roots at once.
Zeros zeros_of(const Taps& taps) {
  std::vector<Complex> roots;
  for (std::size_t i = 1; i < taps.size(); ++i) roots.push_back(std::polar(0.9, 2.4 * real(i)));
  double moved = 1;
  for (int round = 0; round < 500 && moved > 1e-15; ++round) {
    moved = 0;
    for (Complex& root : roots) {
      Complex value = 0, others = taps[0];
      for (const double tap : taps) value = value * root + tap;
      for (const Complex& other : roots) others *= &other == &root ? 1 : root - other;
      root -= value / others;
      moved = std::max(moved, std::abs(value / others / root));
    }
  }
  std::ranges::sort(roots, std::greater(), [](Complex root) { return std::abs(root); });
  Zeros zeros;
  zeros.gain = taps[0];
  for (const Complex root : roots) {
    if (std::abs(root.imag()) <= 1e-9 * std::abs(root)) {
      zeros.real.push_back(root.real());
    } else if (root.imag() > 0) {
      zeros.upper.push_back(root);
    }
  }
  return zeros;
}

}  // namespace

Zeros fitted_zeros(const std::function<Complex(Complex)>& target, double sample_rate, double top,
                   std::size_t fewest) {
  const std::vector<double> angles = fit_angles(2 * std::numbers::pi * top / sample_rate);
  Response wanted, one_step;
  for (const double angle : angles) {
    wanted.push_back(target({0, angle * sample_rate}));
    one_step.push_back(std::polar(1.0, -angle * delay_step));
  }
  const double size = std::abs(wanted[0]);

  LeastSquares system;
  Taps best;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t count = fewest; count <= most_taps && least >= wanted_error; count += 2) {
    while (system.columns() < count) {
      Response column = weighted_delay(angles, real(system.columns()));
      for (std::size_t i = 0; i < column.size(); ++i) column[i] *= size / wanted[i];
      system.add(std::move(column));
    }
    least = std::numeric_limits<double>::infinity();
    Response goal = weighted_delay(angles, least_delay), missed;
    for (auto left = std::lround((real(count) - least_delay) / delay_step); left > 0; --left) {
      missed = goal;
      Taps taps = system.solve(missed);
      if (const double error = error_of(goal, missed); error < least) {
        least = error;
        best = std::move(taps);
      }
      for (std::size_t i = 0; i < goal.size(); ++i) goal[i] *= one_step[i];
    }
  }
  for (double& tap : best) tap *= size;
  return zeros_of(best);
}

}  // namespace vibshock::detail
