#include <algorithm>
#include <cfenv>
#include <cmath>
#include <limits>
#include <numbers>

#include "check.hpp"
#include "expected.hpp"

using namespace vibshock;

namespace {

Options with(double threshold, double k) {
  Options options;
  options.threshold = threshold;
  options.k = k;
  return options;
}

void check_every_function(const Samples& samples, const Signal& values) {
  const Metrics expected = expected_metrics(values);
  check_metrics(analyze(samples), expected);

  const CumulativeEnergy energy = cumulative_energy(samples);
  const WeightedMeanSquare weighted = weighted_mean_square(samples);
  Metrics parts = expected;
  parts.vsi_energy = energy.vsi, parts.vsl_energy = energy.vsl;
  parts.n_low = energy.n_low, parts.n_high = energy.n_high;
  parts.vsi_wms = weighted.vsi, parts.vsl_wms = weighted.vsl, parts.rms = weighted.rms;
  parts.vsi_kurtosis = power_kurtosis(samples);
  check_metrics(parts, expected);
}

}  // namespace

TEST(metrics, a_harmonic_has_its_closed_forms) {
  Signal samples(100'003);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] = std::numbers::sqrt2 * std::sin(2 * std::numbers::pi * double(i) / 100'003);
  }
  const Metrics found = analyze(samples);
  CHECK_NEAR(found.vsi_energy, 1, 1e-4);  // a few samples in all
  CHECK_NEAR(found.vsl_energy, 1, 1e-4);
  CHECK_NEAR(found.vsi_wms, std::sqrt(5.0 / 3), sum_tolerance);
  CHECK_NEAR(found.vsi_kurtosis, -1.5, kurtosis_tolerance);
  CHECK_NEAR(found.rms, 1, sum_tolerance);
  CHECK_NEAR(found.rmq, std::pow(1.5, 0.25), sum_tolerance);
}

TEST(metrics, every_shape_and_length_matches_a_sort) {
  for (const std::size_t size : test_lengths()) {
    for (const auto& [name, doubles] : shapes(size)) {
      describe(std::string(name) + ", " + std::to_string(size) + " samples");
      check_every_function(doubles, doubles);
      std::vector<float> floats(size);
      std::ranges::transform(doubles, floats.begin(), [](double x) { return float(x); });
      check_every_function(floats, {floats.begin(), floats.end()});
    }
  }
}

TEST(metrics, n_low_matches_integer_arithmetic) {
  for (const std::size_t size : test_lengths()) {
    std::vector<std::int16_t> samples;
    std::vector<std::int64_t> power;
    std::int64_t total = 0;
    for (const double x : noise(size, size)) {
      samples.push_back(static_cast<std::int16_t>(10'000 * x));
      total += power.emplace_back(std::int64_t{samples.back()} * samples.back());
    }
    std::ranges::sort(power);
    for (const int sixty_fourths : {1, 13, 32, 63}) {
      describe(std::to_string(size) + " samples, " + std::to_string(sixty_fourths) + "/64");
      std::size_t n_low = 0;
      for (auto sum = power[0]; 64 * sum < sixty_fourths * total;) sum += power[++n_low];
      const CumulativeEnergy found = cumulative_energy(samples, sixty_fourths / 64.0);
      CHECK(found.n_low == static_cast<std::int64_t>(n_low));
      CHECK(found.vsl * found.vsl == static_cast<double>(power[n_low]));
    }
  }
}

TEST(metrics, a_partial_sum_at_the_threshold_is_not_below_it) {
  CHECK(cumulative_energy(Signal(1000, 1), 0.5).n_low == 499);
}

TEST(metrics, any_exponent_matches_pow) {
  const Signal exponents = {0, 0.5, 1, 1.5, 2, 2.7, 3, 4, 7.5, 50};
  for (const std::size_t size : test_lengths()) {
    Signal samples = noise(size);
    if (size > 1) samples[size / 2] = 0;
    const Signal sums = power_sums(samples, exponents);
    for (std::size_t i = 0; i < exponents.size(); ++i) {
      describe(std::to_string(size) + " samples, k = " + std::to_string(exponents[i]));
      const double sum = expected_power_sum(samples, exponents[i]);
      CHECK_NEAR(sums.at(i), sum, sum_tolerance * sum);
      check_metrics(analyze(samples, with(0.7, exponents[i])),
                    expected_metrics(samples, 0.7, exponents[i]));
    }
  }
}

TEST(metrics, moments_survive_an_offset) {
  for (const std::size_t size : test_lengths()) {
    for (const double offset : {0.0, 1e6}) {
      describe(std::to_string(size) + " samples around " + std::to_string(offset));
      Signal samples = noise(size);
      for (double& sample : samples) sample += offset;
      const Moments found = moments(samples), expected = expected_moments(samples);
      CHECK(found.count == expected.count);
      CHECK_NEAR(found.mean, expected.mean, sum_tolerance * (offset + 1));
      CHECK_NEAR(found.variance, expected.variance, kurtosis_tolerance * expected.variance);
      CHECK_NEAR(found.skewness, expected.skewness, kurtosis_tolerance);
      CHECK_NEAR(found.excess_kurtosis, expected.excess_kurtosis, kurtosis_tolerance);
    }
  }
}

TEST(metrics, indices_do_not_depend_on_the_scale) {
  const Signal samples = noise(9001);
  for (const double scale : {0x1p-900, 0x1p-500, 0x1p500, 0x1p1000}) {
    for (const double k : {2.0, 2.7, 50.0}) {
      describe("2^" + std::to_string(std::ilogb(scale)) + ", k = " + std::to_string(k));
      Signal scaled = samples;
      for (double& sample : scaled) sample *= scale;
      Metrics found = analyze(scaled, with(0.3, k));
      for (double* level :
           {&found.vsl_energy, &found.vsl_wms, &found.rms, &found.rmq, &found.peak, &found.mean}) {
        *level /= scale;
      }
      check_metrics(found, expected_metrics(samples, 0.3, k));
    }
  }
}

TEST(metrics, silence_has_no_index) {
  const Metrics found = analyze(Signal(5000));
  CHECK(found.vsl_energy == 0 && found.vsl_wms == 0 && found.rms == 0);
  CHECK(std::isnan(found.vsi_energy) && std::isnan(found.vsi_wms));
  CHECK(std::isnan(found.vsi_kurtosis));
}

TEST(metrics, channels_are_conditioned_as_asked) {
  constexpr std::size_t channels = 11;
  Signal frames = noise(channels * 5001);
  for (double& sample : frames) sample += 9.81;
  for (unsigned choice = 0; choice < 8; ++choice) {
    describe("choice " + std::to_string(choice));
    Options options;
    options.remove_mean = (choice & 1) != 0;
    options.vector = (choice & 2) != 0;
    if ((choice & 4) != 0) options.weighting = {band_pass(), 700};
    const auto found = analyze_channels(channels_of(frames, channels), options);
    const auto signals = expected_signals(frames, channels, options);
    CHECK(found.size() == signals.size());
    for (std::size_t i = 0; i < found.size(); ++i) {
      const Metrics expected = expected_metrics(signals[i]);
      check_sums(found[i], expected, (choice & 4) != 0 ? filter_tolerance : sum_tolerance);
      CHECK(found[i].n_low == expected.n_low);
    }
  }
}

TEST(metrics, a_non_finite_sample_is_named_or_left_out) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  Options omit;
  omit.nan_policy = NanPolicy::omit;
  for (const std::size_t size : test_lengths()) {
    const Signal finite = noise(size);
    for (const double bad : {nan, -nan, std::numeric_limits<double>::infinity()}) {
      describe(std::to_string(size) + " samples and " + std::to_string(bad));
      const auto index = static_cast<std::ptrdiff_t>(size - size % 7 * size / 7);
      Signal samples = finite;
      samples.insert(samples.begin() + index, bad);
      CHECK(refused_index([&] { analyze(samples); }) == index);
      CHECK(refused_index([&] { cumulative_energy(samples); }) == index);
      CHECK(refused_index([&] { weighted_mean_square(samples, 2.7); }) == index);
      check_metrics(analyze(samples, omit), expected_metrics(finite));
    }
  }
}

TEST(metrics, bad_arguments_are_refused) {
  const Signal samples = noise(10);
  const Samples uneven[] = {samples, {samples.data(), 9}};
  CHECK_THROWS(std::invalid_argument, analyze(Signal{}));
  CHECK_THROWS(std::invalid_argument, analyze_channels({}));
  CHECK_THROWS(std::invalid_argument, analyze_channels(uneven));
  CHECK_THROWS(std::invalid_argument, cumulative_energy(samples, 0));
  CHECK_THROWS(std::invalid_argument, cumulative_energy(samples, 1));
  CHECK_THROWS(std::invalid_argument, weighted_mean_square(samples, -1));
  CHECK_THROWS(std::invalid_argument, power_sums(samples, {}));
  CHECK_THROWS(std::invalid_argument, moments(samples, {-1, {}}));
}

TEST(metrics, the_floating_point_mode_is_left_as_found) {
  const Signal samples = noise(9001);
  std::fesetround(FE_UPWARD);
  const Metrics found = analyze(samples);
  const volatile double smallest = std::numeric_limits<double>::min(), tiny = 1e-30;
  const volatile double subnormal = smallest / 4, rounded = 1 + tiny;
  std::fesetround(FE_TONEAREST);
  CHECK(subnormal > 0 && rounded > 1);
  check_metrics(found, expected_metrics(samples));
}

TEST(metrics, many_interleaved_channels_match_a_sort) {
  constexpr std::size_t channels = 22;
  for (const std::size_t size : {std::size_t{7}, std::size_t{60}, std::size_t{2500}}) {
    const Signal doubles = noise(size * channels);
    std::vector<float> floats(doubles.size());
    std::ranges::transform(doubles, floats.begin(), [](double x) { return float(x); });
    std::vector<Samples> views;
    for (std::size_t i = 0; i < channels; ++i) views.emplace_back(&floats[i], size, channels);
    const std::vector<Metrics> found = analyze_channels(views);
    const auto expected = expected_signals({floats.begin(), floats.end()}, channels, {});
    for (std::size_t i = 0; i < channels; ++i)
      check_metrics(found[i], expected_metrics(expected[i]));
  }
}
