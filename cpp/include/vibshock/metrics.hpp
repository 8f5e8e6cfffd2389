// The shock metrics of Johannisson and Lindell (RISE, 2022) for samples a, with power P = a².
//
// Sums are within a relative 1e-13 and the kurtosis within 1e-9, at any scale. Undefined values
// are NaN. Empty input or a bad setting throws std::invalid_argument, a NaN or infinite sample
// NonFiniteSample. Extra memory stays below 64 MB.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "vibshock/options.hpp"
#include "vibshock/samples.hpp"

namespace vibshock {

struct CumulativeEnergy {
  double vsi, vsl;
  std::int64_t n_low, n_high;
};

struct WeightedMeanSquare {
  double vsi, vsl, rms;
};

struct Moments {
  std::int64_t count;
  double mean, variance, skewness, excess_kurtosis;
};

struct Metrics {
  double vsi_energy, vsl_energy, vsi_wms, vsl_wms, vsi_kurtosis;
  double rms, rmq, peak, crest_factor, mean;
  std::int64_t samples, n_low, n_high;
};

/// One pass over the samples, at times two when shocks are rare; nothing is sorted. `n_low` is
/// exact unless the threshold lies within a relative 1e-12 of a partial sum.
CumulativeEnergy cumulative_energy(const Samples& samples, double threshold = harmonic_threshold,
                                   const Execution& execution = {});

/// sqrt(sum P^(k+1) / sum P^k) in one pass. Whole k up to 3 is fastest, then multiples of 1/2.
WeightedMeanSquare weighted_mean_square(const Samples& samples, double k = 2.0,
                                        const Execution& execution = {});

/// The excess kurtosis of P, in one pass.
double power_kurtosis(const Samples& samples, const Execution& execution = {});

/// The population moments of the samples themselves, in one pass.
Moments moments(const Samples& samples, const Execution& execution = {});

/// The sum of P^e for each exponent e >= 0, in one pass.
std::vector<double> power_sums(const Samples& samples, std::span<const double> exponents,
                               const Execution& execution = {});

/// Every metric, from the passes of cumulative_energy. With a weighting, stretches near the VSL
/// may be read again. `remove_mean` adds a pass.
Metrics analyze(const Samples& samples, const Options& options = {},
                const Execution& execution = {});

/// A result per channel, or with `options.vector` a single one, which `keep_axes` puts after those.
/// Channels have one length.
std::vector<Metrics> analyze_channels(std::span<const Samples> channels,
                                      const Options& options = {}, const Execution& execution = {});

}  // namespace vibshock
