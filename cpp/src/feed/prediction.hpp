// Linear prediction of the values that came before a series.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace vibshock::detail {

/// An autoregressive model, fitted by Burg's method and so always stable. Does not allocate.
class Predictor {
 public:
  static constexpr std::size_t most_order = 16, most_fitted = 512;

  /// The series has at most `most_fitted` values, about a level of 0.
  explicit Predictor(std::span<const double> series);

  /// Whether the series tells more of its past than white noise does.
  [[nodiscard]] bool predicts() const { return order_ != 0; }
  /// The next value back in time.
  double next();
  /// Whether all further values are lost in the rounding of the series.
  [[nodiscard]] bool has_faded() const { return faint_run_ >= order_; }

 private:
  std::size_t order_ = 0, newest_ = 0, faint_run_ = 0;
  double faint_ = 0;
  std::array<double, most_order> weights_{};
  std::array<double, 2 * most_order> recent_{};  // a ring, stored twice so that no read wraps
};

}  // namespace vibshock::detail
