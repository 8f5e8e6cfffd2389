// The sums of P, P^k and P^(k+1), for any real k >= 0 and at any scale.
#pragma once

#include <cstdint>
#include <optional>

#include "base/numeric.hpp"
#include "simd/kernels.hpp"

namespace vibshock::detail {

/// Such a k has a kernel of its own, and its sums also follow from the moments of P.
inline bool is_small_whole(double k) { return k == 0 || k == 1 || k == 2 || k == 3; }

/// P is of samples divided by 2^exponent. Weights are relative to a level near the peak, so that
/// they neither overflow nor vanish for a large k.
struct PowerSums {
  double k = 0;
  std::int64_t count = 0;
  double peak = 0;  // for k = 2, only a level near it
  std::int32_t exponent = 0;
  Sum energy, weight, weighted;

  /// Returns and adds nothing if a sample is not finite. `also` gets the same sums.
  [[nodiscard]] std::optional<Gist> add(const Block& block, PowerSums* also = nullptr);
  void merge(PowerSums other);

  /// The sum of P^k in the samples' own unit, where it may overflow or underflow.
  [[nodiscard]] double total_weight() const;

  void fields(auto& archive) { archive(k, count, peak, exponent, energy, weight, weighted); }

 private:
  [[nodiscard]] double reference() const;
  void raise_peak(double new_peak);
};

}  // namespace vibshock::detail
