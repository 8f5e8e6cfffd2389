#include "expected.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "check.hpp"

using namespace vibshock;

namespace {

/// Knuth's error-free addition: about 100 bits, also where long double is no wider than double.
class WideSum {
 public:
  void add(double term) {
    const double sum = high_ + term, taken = sum - high_;
    low_ += (high_ - (sum - taken)) + (term - taken);
    high_ = sum;
  }
  [[nodiscard]] double value() const { return high_ + low_; }

 private:
  double high_ = 0, low_ = 0;
};

double mean_of(std::span<const double> samples, auto term) {
  WideSum sum;
  for (const double sample : samples) sum.add(term(sample));
  return sum.value() / static_cast<double>(samples.size());
}

double mean_of(std::span<const double> samples) {
  return mean_of(samples, [](double x) { return x; });
}

}  // namespace

double expected_power_sum(const Signal& samples, double exponent) {
  WideSum sum;
  for (const double sample : samples) sum.add(std::pow(std::abs(sample), 2 * exponent));
  return sum.value();
}

Moments expected_moments(const Signal& samples) {
  const double mean = mean_of(samples);
  if (std::ranges::count(samples, samples[0]) == std::ssize(samples)) {
    constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
    return {std::ssize(samples), mean, 0, undefined, undefined};
  }
  const double rounding = mean_of(samples, [&](double x) { return x - mean; });
  const auto central = [&](int order, double unit) {
    return mean_of(samples, [&](double x) {
      double power = 1;
      for (int i = 0; i < order; ++i) power *= (x - mean - rounding) / unit;
      return power;
    });
  };
  const double variance = central(2, 1), deviation = std::sqrt(variance);
  return {std::ssize(samples), mean, variance, central(3, deviation), central(4, deviation) - 3};
}

Metrics expected_metrics(const Signal& samples, double threshold, double k) {
  Signal sorted = samples;
  for (double& sample : sorted) sample = std::abs(sample);
  std::sort(sorted.begin(), sorted.end());
  Signal power = sorted;
  for (double& sample : power) sample *= sample;

  const double limit = threshold * mean_of(power) * static_cast<double>(power.size());
  WideSum partial;
  std::size_t n_low = 0;
  for (partial.add(power[0]); partial.value() < limit;) partial.add(power.at(++n_low));

  Metrics metrics{};
  metrics.samples = std::ssize(samples);
  metrics.n_low = static_cast<std::int64_t>(n_low);
  metrics.n_high = metrics.samples - metrics.n_low;
  metrics.vsi_energy = static_cast<double>(n_low) / static_cast<double>(metrics.n_high);
  metrics.vsl_energy = sorted[n_low];
  metrics.rms = std::sqrt(mean_of(power));
  metrics.vsl_wms = std::sqrt(expected_power_sum(samples, k + 1) / expected_power_sum(samples, k));
  metrics.vsi_wms = metrics.vsl_wms / metrics.rms;
  metrics.vsi_kurtosis = expected_moments(power).excess_kurtosis;
  metrics.rmq = std::pow(mean_of(power, [](double p) { return p * p; }), 0.25);
  metrics.peak = sorted.back();
  metrics.crest_factor = metrics.peak / metrics.rms;
  metrics.mean = mean_of(samples);
  return metrics;
}

Signal expected_filtered(Signal samples, std::span<const Section> sections, double level) {
  long double rest = level;
  for (const Section& section : sections) {
    const long double b0 = section[0], b1 = section[1], b2 = section[2];
    const long double a0 = section[3], a1 = section[4], a2 = section[5];
    long double x1 = rest, x2 = rest;
    rest *= (b0 + b1 + b2) / (a0 + a1 + a2);
    long double y1 = rest, y2 = rest;
    for (double& sample : samples) {
      const long double y = (b0 * sample + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2) / a0;
      x2 = x1, x1 = sample, y2 = y1, y1 = y;
      sample = static_cast<double>(y);
    }
  }
  return samples;
}

std::vector<Signal> expected_signals(const Signal& frames, std::size_t channels,
                                     const Options& options) {
  std::vector<Signal> axes(channels);
  for (std::size_t i = 0; i < frames.size(); ++i) axes[i % channels].push_back(frames[i]);
  Signal length(axes[0].size());
  for (Signal& axis : axes) {
    const double mean = options.remove_mean ? mean_of(axis) : 0;
    for (double& sample : axis) sample -= mean;
    const auto lead_in = std::min(axis.size(), static_cast<std::size_t>(options.weighting.lead_in));
    const double level = lead_in > 0 ? mean_of({axis.data(), lead_in}) : 0;
    axis = expected_filtered(axis, options.weighting.sections, level);
    for (std::size_t i = 0; i < axis.size(); ++i) length[i] = std::hypot(length[i], axis[i]);
  }
  return options.vector ? std::vector<Signal>{length} : axes;
}

void check_sums(const Metrics& actual, const Metrics& expected, double tolerance) {
  CHECK(actual.samples == expected.samples);
  CHECK_NEAR(actual.vsi_wms, expected.vsi_wms, tolerance * expected.vsi_wms);
  CHECK_NEAR(actual.vsl_wms, expected.vsl_wms, tolerance * expected.vsl_wms);
  CHECK_NEAR(actual.rms, expected.rms, tolerance * expected.rms);
  CHECK_NEAR(actual.rmq, expected.rmq, tolerance * expected.rmq);
  CHECK_NEAR(actual.peak, expected.peak, tolerance * expected.peak);
  CHECK_NEAR(actual.crest_factor, expected.crest_factor, tolerance * expected.crest_factor);
  CHECK_NEAR(actual.mean, expected.mean, tolerance * expected.rms);
  CHECK_NEAR(actual.vsi_kurtosis, expected.vsi_kurtosis,
             std::max(tolerance, kurtosis_tolerance) * (expected.vsi_kurtosis + 3));
}

void check_metrics(const Metrics& actual, const Metrics& expected) {
  check_sums(actual, expected);
  CHECK_NEAR(actual.vsi_energy, expected.vsi_energy, 0);
  CHECK_NEAR(actual.vsl_energy, expected.vsl_energy, 0);
  CHECK(actual.n_low == expected.n_low && actual.n_high == expected.n_high);
}

void check_stream(const StreamMetrics& actual, const Metrics& expected, double tolerance) {
  check_sums(actual.metrics, expected, tolerance);
  // A filter's rounding moves the samples themselves.
  const double slack = tolerance > sum_tolerance ? tolerance * expected.rms : 0;
  const auto [vsi_low, vsi_high] = actual.vsi_energy_bounds;
  const auto [vsl_low, vsl_high] = actual.vsl_energy_bounds;
  for (const Metrics& inside : {expected, actual.metrics}) {
    CHECK(vsi_low <= inside.vsi_energy && inside.vsi_energy <= vsi_high);
    CHECK(vsl_low - slack <= inside.vsl_energy && inside.vsl_energy <= vsl_high + slack);
  }
}

void check_filtered(const Signal& actual, const Signal& expected) {
  CHECK(actual.size() == expected.size());
  const double rms = std::sqrt(mean_of(expected, [](double x) { return x * x; }));
  for (std::size_t i = 0; i < actual.size(); ++i) {
    CHECK_NEAR(actual[i], expected[i], filter_tolerance * rms);
  }
}

bool same_bits(const Metrics& a, const Metrics& b) {
  using Bytes = std::array<char, sizeof(Metrics)>;
  return std::bit_cast<Bytes>(a) == std::bit_cast<Bytes>(b);
}
