// The definitions done the slow way, sharing no code with the library, and comparisons with them.
#pragma once

#include <span>

#include "signals.hpp"
#include "vibshock/vibshock.hpp"

/// What the headers promise.
inline constexpr double sum_tolerance = 1e-13, kurtosis_tolerance = 1e-9, filter_tolerance = 1e-6;

double expected_power_sum(const Signal& samples, double exponent);
vibshock::Moments expected_moments(const Signal& samples);
/// By a full sort.
vibshock::Metrics expected_metrics(const Signal& samples,
                                   double threshold = vibshock::harmonic_threshold, double k = 2);
/// Direct form I in long double, after a constant input `level` for ever.
Signal expected_filtered(Signal samples, std::span<const vibshock::Section> sections,
                         double level = 0);
/// What `options` makes of interleaved frames: a signal per channel, or the vector's length.
/// A filter starts from the mean of its lead-in, as the library's does for white noise.
std::vector<Signal> expected_signals(const Signal& frames, std::size_t channels,
                                     const vibshock::Options& options);

/// All but the cumulative energy, within a relative tolerance.
void check_sums(const vibshock::Metrics& actual, const vibshock::Metrics& expected,
                double tolerance = sum_tolerance);
/// The sums, and the cumulative energy exactly.
void check_metrics(const vibshock::Metrics& actual, const vibshock::Metrics& expected);
/// The sums, and bounds that hold the exact values.
void check_stream(const vibshock::StreamMetrics& actual, const vibshock::Metrics& expected,
                  double tolerance = sum_tolerance);
void check_filtered(const Signal& actual, const Signal& expected);

bool same_bits(const vibshock::Metrics& a, const vibshock::Metrics& b);

/// The index that `run` refuses as not finite, or -1.
std::int64_t refused_index(auto run) {
  try {
    run();
  } catch (const vibshock::NonFiniteSample& error) {
    return error.index();
  }
  return -1;
}
