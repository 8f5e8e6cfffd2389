// Central moments up to the fourth, of the samples or of their power.
//
// A block is summed about one of its own values in a single sweep, and blocks are merged by the
// pairwise formulas of Chan, Golub and LeVeque as extended by Pébay, with compensated sums. The
// error depends neither on the length nor on an offset.
#pragma once

#include <cstdint>
#include <optional>

#include "base/numeric.hpp"
#include "simd/kernels.hpp"

namespace vibshock::detail {

/// All sums are of samples divided by 2^exponent.
struct MomentSums {
  bool squared = false;
  std::int64_t count = 0;
  double peak = 0;
  std::int32_t exponent = 0;
  Sum mean, m2, m3, m4;  // mN is the sum of (value - mean)^N
  Sum sample_sum;        // if squared, of the samples themselves

  /// Returns and adds nothing if a sample is not finite. The gist's energy needs `squared`.
  /// `also` gets the same sums.
  [[nodiscard]] std::optional<Gist> add(const Block& block, MomentSums* also = nullptr);
  void merge(MomentSums other) { absorb(other); }

  /// The mean of value^order, for orders 0 to 4.
  [[nodiscard]] double raw_moment(int order) const;
  [[nodiscard]] double skewness() const;
  [[nodiscard]] double excess_kurtosis() const;

  void fields(auto& archive) {
    archive(squared, count, peak, exponent, mean, m2, m3, m4, sample_sum);
  }

 private:
  void absorb(MomentSums& other);
  void raise_peak(double new_peak);
};

}  // namespace vibshock::detail
