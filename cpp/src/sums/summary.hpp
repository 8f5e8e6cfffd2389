// The mergeable sums of one signal, and the metrics that follow from them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "sums/crossing.hpp"
#include "sums/moment_sums.hpp"
#include "sums/power_sums.hpp"
#include "vibshock/metrics.hpp"

namespace vibshock::detail {

/// What a call asks for; nothing else is computed.
struct Request {
  bool power_moments = false;
  bool sample_moments = false;
  std::vector<double> exponents;  // each gets PowerSums
  bool crossing = false;          // the sample at which the sorted energy reaches the threshold
  double threshold = harmonic_threshold;
  double k = 2;
  bool omit_non_finite = false;
  /// Above 0, batches are summed for confidence intervals of this many standard errors. Only the
  /// analysis that plans the passes needs it, so it is not stored.
  double deviations = 0;

  // These refuse bad settings.
  static Request for_metrics(double threshold, double k);
  static Request for_cumulative_energy(double threshold);
  static Request for_weighted_mean_square(double k);
  static Request for_power_sums(std::vector<double> exponents);
  static Request for_power_kurtosis();
  static Request for_moments();

  bool operator==(const Request&) const = default;
  void fields(auto& archive) {
    archive(power_moments, sample_moments, exponents, crossing, threshold, k, omit_non_finite);
  }
};

class Summary {
 public:
  Summary() = default;
  explicit Summary(const Request& request);

  /// Returns and adds nothing if a sample is not finite. `also` gets the same sums.
  [[nodiscard]] std::optional<Gist> add(const Block& block, Summary* also = nullptr);
  /// Back to no samples, without allocating.
  void clear();
  void merge(const Summary& other);
  [[nodiscard]] bool same_parts(const Summary& other) const;

  [[nodiscard]] std::int64_t count() const;
  [[nodiscard]] double peak() const;
  [[nodiscard]] Energy energy() const;

  [[nodiscard]] CumulativeEnergy cumulative_energy(const Crossing& crossing) const;
  [[nodiscard]] WeightedMeanSquare weighted_mean_square(double k) const;
  [[nodiscard]] double power_kurtosis() const;
  [[nodiscard]] Moments moments() const;
  [[nodiscard]] std::vector<double> power_sums() const;
  /// The shares that a part of the samples has in the sums of P, P^k and P^(k+1).
  [[nodiscard]] std::array<double, 3> shares_of(const Summary& part, double k) const;
  /// For the samples times `gain`.
  [[nodiscard]] Metrics metrics(double k, const Crossing& crossing, double gain) const;

  void fields(auto& archive) { archive(has_moments_, moments_, powers_); }

 private:
  bool has_moments_ = false;
  MomentSums moments_;
  std::vector<PowerSums> powers_;
};

}  // namespace vibshock::detail
