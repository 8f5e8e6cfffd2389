// Linear prediction of the values that came before a series.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace vibshock::detail {

/// An autoregressive model, fitted by Burg's method so that it cannot run away. Does not allocate.
class Predictor {
 public:
  static constexpr std::size_t most_order = 16, most_fitted = 512;

  /// The series has at most `most_fitted` values, about a level of 0. If it `may_drift`, and does,
  /// its steps are modelled: less than a cycle or two says nothing of the level it swings about.
  Predictor(std::span<const double> series, bool may_drift);

  /// Whether the series tells more of its past than white noise does.
  [[nodiscard]] bool predicts() const { return order_ != 0; }
  /// The next value back in time.
  double next() {
    if (given_ == batch) predict_batch();
    return values_[given_++];
  }
  /// Whether all further values are lost in the rounding of the series.
  [[nodiscard]] bool has_faded() const { return has_faded_; }

 private:
  /// Values are predicted side by side, since one by one each would wait for the last.
  static constexpr std::size_t batch = 8;
  using Batch = std::array<double, batch>;

  void predict_batch();

  std::size_t order_ = 0, given_ = batch;
  double faint_ = 0;
  bool has_faded_ = false;
  std::array<Batch, most_order> weights_{};  // of each recent value, in each of the next
  std::array<double, most_order> recent_{};  // from the nearest
  Batch values_{};
};

}  // namespace vibshock::detail
