#include "feed/prediction.hpp"

#include <algorithm>
#include <cmath>

#include "base/numeric.hpp"

namespace vibshock::detail {
namespace {

/// As a share of the energy. Without it, the fit of a pure tone would go on to its rounding errors.
constexpr double noise_floor = 1e-9;
/// Three times Schwarz's criterion, so that white noise as good as never gets a model.
constexpr double cost_of_order = 3;
/// So many orders in a row that do not pay end the search.
constexpr std::size_t patience = 4;

/// Finds the reflection coefficients, and returns how many of them are worth their cost.
std::size_t fit_reflections(std::span<const double> series, std::span<double> reflections) {
  const std::size_t size = series.size();
  double forward[Predictor::most_fitted], backward[Predictor::most_fitted];
  std::ranges::copy(series, forward);
  std::ranges::copy(series, backward);
  double floor = 0, score = 0, best = 0;
  std::size_t chosen = 0;
  const std::size_t most = std::min(reflections.size(), size / 3);
  for (std::size_t order = 1; order <= std::min(most, chosen + patience); ++order) {
    double* ahead = forward + order;
    const auto count = static_cast<int>(size - order);
    double cross = 0, energy = 0;
    for (int i = 0; i < count; ++i) {
      // Untapered, the frequency that is found for a tone would depend on its phase.
      const double taper = real((i + 1) * (count - i));
      cross += taper * (ahead[i] * backward[i]);
      energy += taper * (ahead[i] * ahead[i] + backward[i] * backward[i]);
    }
    if (order == 1) floor = noise_floor * energy;
    if (!(floor > 0)) break;
    const double k = reflections[order - 1] = -2 * cross / (energy + floor);
    for (int i = 0; i < count; ++i) {
      const double error = ahead[i];
      ahead[i] += k * backward[i];
      backward[i] += k * error;
    }
    score += real(size) * std::log(1 - k * k) + cost_of_order * std::log(real(size));
    if (score < best) {
      best = score;
      chosen = order;
    }
  }
  return chosen;
}

}  // namespace

Predictor::Predictor(std::span<const double> series) {
  std::array<double, most_order> reflections{};
  order_ = fit_reflections(series, reflections);
  for (std::size_t i = 0; i < order_; ++i) {
    const std::array before = weights_;
    for (std::size_t j = 0; j < i; ++j) weights_[j] += reflections[i] * before[i - 1 - j];
    weights_[i] = -reflections[i];
    recent_[i] = recent_[i + order_] = series[i];
    faint_ = std::max(faint_, 1e-14 * std::abs(series[i]));
  }
}

double Predictor::next() {
  double value = 0;
  // The newest comes last, so that the next sum need not wait for it to begin.
  for (std::size_t i = order_; i-- > 0;) value += weights_[i] * recent_[newest_ + i];
  newest_ = (newest_ == 0 ? order_ : newest_) - 1;
  recent_[newest_] = recent_[newest_ + order_] = value;
  faint_run_ = std::abs(value) <= faint_ ? faint_run_ + 1 : 0;
  return value;
}

}  // namespace vibshock::detail
