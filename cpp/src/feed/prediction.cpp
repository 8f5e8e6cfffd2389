#include "feed/prediction.hpp"

#include <algorithm>
#include <cmath>

#include "base/numeric.hpp"

namespace vibshock::detail {
namespace {

/// As a share of the energy. Without it, the fit of a pure tone would go on to its rounding errors.
constexpr double noise_floor = 1e-10;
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

/// The same for the steps of a series that changes slowly, and 0 for any other.
std::size_t fit_steps(std::span<const double> series, std::span<double> reflections) {
  double steps[Predictor::most_fitted], step_energy = 0, energy = series[0] * series[0];
  for (std::size_t i = 1; i < series.size(); ++i) {
    steps[i - 1] = series[i] - series[i - 1];
    step_energy += steps[i - 1] * steps[i - 1];
    energy += series[i] * series[i];
  }
  const bool drifts = step_energy < (0.02 + 100 / real(series.size() * series.size())) * energy;
  return drifts ? fit_reflections({steps, series.size() - 1}, reflections) : 0;
}

}  // namespace

Predictor::Predictor(std::span<const double> series, bool may_drift) {
  std::array<double, most_order> reflections{};
  const std::size_t of_steps =
      may_drift ? fit_steps(series, std::span(reflections).first(most_order - 1)) : 0;
  order_ = of_steps != 0 ? of_steps : fit_reflections(series, reflections);
  std::array<double, most_order + 1> one_step{};
  for (std::size_t i = 0; i < order_; ++i) {
    const std::array before = one_step;
    for (std::size_t j = 0; j < i; ++j) one_step[j] += reflections[i] * before[i - 1 - j];
    one_step[i] = -reflections[i];
  }
  if (of_steps != 0) {
    for (std::size_t j = order_++; j > 0; --j) one_step[j] -= one_step[j - 1];
    one_step[0] += 1;
  }
  for (std::size_t i = 0; i < order_; ++i) {
    recent_[i] = series[i];
    faint_ = std::max(faint_, 1e-14 * std::abs(series[i]));
  }
  std::array steps = one_step;
  for (std::size_t step = 0; step < batch; ++step) {
    const double nearest = steps[0];
    for (std::size_t i = 0; i < order_; ++i) {
      weights_[i][step] = steps[i];
      steps[i] = nearest * one_step[i] + steps[i + 1];
    }
  }
}

void Predictor::predict_batch() {
  Batch sums{};
  has_faded_ = std::ranges::all_of(std::span(recent_).first(order_),
                                   [&](double value) { return std::abs(value) <= faint_; });
  for (std::size_t i = order_; i-- > 0;) {
    for (std::size_t step = 0; step < batch; ++step) sums[step] += weights_[i][step] * recent_[i];
  }
  static_assert(most_order == 2 * batch);
  std::copy_n(recent_.begin(), batch, recent_.begin() + batch);
  std::ranges::reverse_copy(sums, recent_.begin());
  values_ = sums;
  given_ = 0;
}

}  // namespace vibshock::detail
