// What a hand-arm meter needs: designed weightings, their start, gains, windows and A(8).
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <string>

#include "check.hpp"
#include "expected.hpp"

using namespace vibshock;

namespace {

constexpr double meter_rate = 8000;

double gain_at(const Weighting& weighting, double angular_frequency) {
  const std::complex<double> z = std::polar(1.0, -angular_frequency / meter_rate);
  std::complex<double> gain = 1;
  for (const auto& [b0, b1, b2, a0, a1, a2] : weighting.sections) {
    gain *= (b0 + (b1 + b2 * z) * z) / (a0 + (a1 + a2 * z) * z);
  }
  return std::abs(gain);
}

/// Of 500 rad/s, on gravity.
Signal running_tone(std::size_t size) {
  Signal tone(size);
  for (std::size_t i = 0; i < size; ++i) tone[i] = 9.81 + std::cos(double(i) / 16 + 0.7);
  return tone;
}

std::string message_of(auto run) {
  try {
    run();
  } catch (const std::logic_error& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST(meter, weightings_have_their_known_gains) {
  const double corner = 2 * std::numbers::pi * 100;
  CHECK_NEAR(gain_at(named_weighting("wh", meter_rate), 500), 0.2020, 0.001);
  CHECK_NEAR(gain_at(named_weighting("Wh", meter_rate, Quantity::jerk), 500), 101, 0.5);
  CHECK_NEAR(gain_at(named_weighting("flat_h", meter_rate), 500), 1, 0.005);
  CHECK_NEAR(gain_at(band_weighting(100, {}, meter_rate), corner), std::sqrt(0.5), 1e-12);
  CHECK_NEAR(gain_at(band_weighting({}, 100, meter_rate), corner), std::sqrt(0.5), 1e-12);
  CHECK_NEAR(gain_at(sos_weighting({}, meter_rate, Quantity::velocity), 500), 0.002, 1e-5);
  CHECK(named_weighting("wh", meter_rate).lead_in == 2000);
  CHECK_THROWS(std::invalid_argument, named_weighting("wz", meter_rate));
  CHECK_THROWS(std::invalid_argument, named_weighting("wh", std::nan("")));
  CHECK_THROWS(std::invalid_argument, band_weighting({}, {}, meter_rate));
  CHECK_THROWS(std::invalid_argument, band_weighting(10, 4000, meter_rate));
}

TEST(meter, a_running_tone_on_gravity_makes_no_shock) {
  const Signal tone = running_tone(4000);
  for (const Quantity quantity : {Quantity::acceleration, Quantity::velocity, Quantity::jerk}) {
    Options options;
    options.weighting = named_weighting("wh", meter_rate, quantity);
    const double amplitude = gain_at(options.weighting, 500);
    CHECK_NEAR(analyze(tone, options).peak, amplitude, 0.01 * amplitude);
    Accumulator live(options);
    live.update(tone);
    CHECK_NEAR(live.result().metrics.peak, amplitude, 0.01 * amplitude);
    SosFilter filter(options.weighting.sections);
    Signal output(tone.size());
    filter.start({tone.data(), 2000});
    filter.update(tone, output);
    CHECK_NEAR(analyze(output).peak, amplitude, 0.01 * amplitude);
  }
}

TEST(meter, one_accumulator_gives_calibrated_axes_and_their_vector) {
  const Signal frames = noise(std::size_t{3} * 5000);
  Options options;
  options.gains = {2, -0.5, 10};
  Signal scaled = frames;
  for (std::size_t i = 0; i < scaled.size(); ++i) scaled[i] *= options.gains[i % 3];
  std::vector<Signal> signals = expected_signals(scaled, 3, options);
  options.vector = options.keep_axes = true;
  signals.push_back(expected_signals(scaled, 3, options)[0]);

  Accumulator live(options, 3);
  live.update_channels(channels_of(frames, 3));
  const std::vector<Metrics> exact = analyze_channels(channels_of(frames, 3), options);
  CHECK(exact.size() == 4);
  for (std::size_t i = 0; i < 4; ++i) {
    check_stream(live.result(i), expected_metrics(signals[i]));
    check_sums(exact.at(i), expected_metrics(signals[i]));
  }
  CHECK(message_of([&] { (void)live.result(4); }) ==
        "there is no result 4: the channels are 0 to 2, and their vector is 3");
  CHECK_THROWS(std::invalid_argument, Accumulator(options, 2));
  options.gains[1] = 0;
  CHECK_THROWS(std::invalid_argument, Accumulator(options, 3));
}

TEST(meter, an_omitted_infinity_leaves_its_neighbours_in_a_vector) {
  const double frames[] = {3, 4, -HUGE_VAL, 1, 6, 8};
  Options options;
  options.vector = true;
  options.nan_policy = NanPolicy::omit;
  const Metrics found = analyze_channels(channels_of(frames, 2), options)[0];
  CHECK(found.samples == 2 && found.peak == 10 && found.mean == 7.5);
}

TEST(meter, windows_are_those_of_the_whole_filtered_stream) {
  const Signal samples = noise(9000);
  Options options;
  options.weighting = named_weighting("wh", meter_rate);
  const Signal whole = expected_signals(samples, 1, options)[0];
  WindowAccumulator live(700, 450, options);
  CHECK(live.update({samples.data(), 1200}).empty());
  CHECK(live.flush().size() == 2);
  live.reset();
  std::int64_t next = 0;
  for (std::size_t first = 0; first < samples.size(); first += 300) {
    CHECK(refused_index([&] { live.update(Signal{1, HUGE_VAL}); }) == 1);
    for (const auto& [start, metrics] : live.update({&samples[first], 300})) {
      const Metrics expected = expected_metrics({&whole[start], &whole[start] + 700});
      CHECK(start == next && metrics.size() == 1 && metrics[0].n_low == expected.n_low);
      check_sums(metrics[0], expected, filter_tolerance);
      next += 450;
    }
  }
  CHECK(next == 8550);
  CHECK_THROWS(std::invalid_argument, WindowAccumulator(0, 1));
}

TEST(meter, daily_exposure_adds_energies) {
  const Operation day[] = {{3, 28'800}, {8, 7200}};
  CHECK_NEAR(daily_exposure(day), 5, 1e-15);
  CHECK_NEAR(daily_exposure(8, 7200), 4, 1e-15);
  CHECK_THROWS(std::invalid_argument, daily_exposure(-1, 1));
  CHECK_THROWS(std::invalid_argument, daily_exposure({}));
}

TEST(meter, a_seat_has_its_doses) {
  constexpr double rate = 1000, seconds = 60;
  Signal seat(60'000);
  for (std::size_t i = 0; i < seat.size(); ++i) {
    seat[i] = 9.81 + std::sin(2 * std::numbers::pi * 5 * double(i) / rate);
  }
  const double rms = 1.039 / std::numbers::sqrt2;  // with Wk's factor at 5 Hz
  const VibrationDose found = vibration_dose(seat, rate);
  CHECK_NEAR(found.rms, rms, 0.002);
  CHECK_NEAR(found.mtvv, rms, 0.002);
  CHECK_NEAR(found.vdv, rms * std::pow(1.5 * seconds, 0.25), 0.01);
  CHECK_NEAR(spine_dose(seat, rate).dose, 1.07 * 1.5425 * std::pow(5 * seconds, 1.0 / 6), 0.02);
  CHECK(named_weighting("wf", 100'000).lead_in == 2'000'000);
  CHECK_THROWS(std::invalid_argument, vibration_dose(Signal(), rate));
  seat[50'000] = std::nan("");
  CHECK_THROWS(NonFiniteSample, spine_dose(seat, rate));
}
