#include <algorithm>
#include <cmath>
#include <thread>

#include "check.hpp"
#include "expected.hpp"

using namespace vibshock;

namespace {

Execution on(int threads) { return {threads, {}}; }

/// The result of `run(execution)`, which must not depend on the thread count.
Metrics repeatable(auto run) {
  const Metrics serial = run(on(1));
  for (const int threads : {2, 5}) CHECK(same_bits(run(on(threads)), serial));
  return serial;
}

}  // namespace

TEST(threads, every_shape_matches_a_sort) {
  for (const Shape& shape : shapes(threaded_length)) {
    describe(shape.name);
    std::vector<float> floats(threaded_length);
    std::ranges::transform(shape.samples, floats.begin(), [](double x) { return float(x); });
    const Signal doubles(floats.begin(), floats.end());
    const Metrics expected = expected_metrics(doubles);
    for (const Samples& samples : {Samples(floats), Samples(doubles)}) {
      check_metrics(repeatable([&](const Execution& e) { return analyze(samples, {}, e); }),
                    expected);
      CHECK(cumulative_energy(samples, harmonic_threshold, on(3)).n_low == expected.n_low);
    }
  }
}

TEST(threads, many_channels_keep_their_order) {
  constexpr std::size_t channels = 20;
  const Signal frames = noise(channels * 40'000);
  const auto found = analyze_channels(channels_of(frames, channels), {}, on(3));
  const auto signals = expected_signals(frames, channels, {});
  for (std::size_t i = 0; i < channels; ++i) {
    check_metrics(found.at(i), expected_metrics(signals[i]));
  }
}

TEST(threads, a_weighted_vector_matches_a_serial_filter) {
  const Signal frames = noise(2 * threaded_length);
  const auto channels = channels_of(frames, 2);
  Options options;
  options.vector = true;
  options.weighting = {band_pass(), 1000};
  const Metrics expected = expected_metrics(expected_signals(frames, 2, options)[0]);
  const Metrics found =
      repeatable([&](const Execution& e) { return analyze_channels(channels, options, e)[0]; });
  check_sums(found, expected, filter_tolerance);
  CHECK(found.n_low == expected.n_low);
  repeatable([&](const Execution& execution) {
    Accumulator accumulator(options, 2);
    accumulator.update_channels(channels, execution);
    check_stream(accumulator.result(), expected, filter_tolerance);
    return accumulator.result().metrics;
  });
}

TEST(threads, the_filter_carries_its_state_across_tasks_and_calls) {
  const Signal input = noise(threaded_length);
  const auto run = [&](int threads) {
    Signal output(input.size());
    const std::size_t cut = input.size() - 5000;
    SosFilter filter(band_pass(), 2);
    filter.update({input.data(), cut}, {output.data(), cut}, on(threads));
    filter.update({&input[cut], 5000}, {&output[cut], 5000});
    return output;
  };
  check_filtered(run(3), expected_filtered(input, band_pass(), 2));
  CHECK(run(3) == run(1));
}

TEST(threads, the_first_non_finite_sample_is_named_and_nothing_is_kept) {
  Signal samples = noise(threaded_length), output(threaded_length);
  samples[500'000] = samples[530'000] = std::nan("");
  CHECK(refused_index([&] { analyze(samples, {}, on(4)); }) == 500'000);
  SosFilter filter(band_pass());
  CHECK(refused_index([&] { filter.update(samples, output, on(4)); }) == 500'000);
  Accumulator accumulator;
  CHECK(refused_index([&] { accumulator.update_channels(channels_of(samples, 1), on(4)); }) ==
        500'000);
  CHECK(accumulator.result().metrics.samples == 0);
}

TEST(threads, a_poll_on_the_calling_thread_ends_the_work) {
  struct Stop {};
  const auto caller = std::this_thread::get_id();
  const auto poll = [&] {
    CHECK(std::this_thread::get_id() == caller);
    throw Stop{};
  };
  CHECK_THROWS(Stop, analyze(noise(threaded_length), {}, {4, poll}));
}

TEST(threads, calls_may_run_side_by_side) {
  const Signal samples = noise(threaded_length);
  Metrics beside{};
  std::thread other([&] { beside = analyze(samples, {}, on(2)); });
  const Metrics own = analyze(samples, {}, on(2));
  other.join();
  CHECK(same_bits(own, beside));
}
