#include <algorithm>
#include <cmath>

#include "check.hpp"
#include "expected.hpp"

using namespace vibshock;

namespace {

void feed(Accumulator& accumulator, std::span<const double> frames, std::size_t block,
          std::size_t channels = 1) {
  while (!frames.empty()) {
    const std::size_t size = std::min(block * channels, frames.size());
    accumulator.update_channels(channels_of(frames.first(size), channels));
    frames = frames.subspan(size);
  }
}

}  // namespace

TEST(accumulator, blocks_of_any_length_give_the_whole) {
  const Signal samples = noise(5003);
  const Metrics expected = expected_metrics(samples);
  Accumulator accumulator;
  for (const std::size_t block : test_lengths()) {
    describe("blocks of " + std::to_string(block));
    accumulator.reset();
    feed(accumulator, samples, block);
    check_stream(accumulator.result(), expected);
  }
}

TEST(accumulator, bounds_hold_for_every_shape) {
  for (const std::size_t size : {1, 2, 3, 100, 60'000}) {
    for (const auto& [name, samples] : shapes(size)) {
      describe(std::string(name) + ", " + std::to_string(size) + " samples");
      Accumulator accumulator;
      feed(accumulator, samples, 777);
      const StreamMetrics found = accumulator.result();
      check_stream(found, expected_metrics(samples));
      // Bounds that are wide enough would hold anything.
      CHECK(found.vsl_energy_bounds.high <= 1.02 * found.vsl_energy_bounds.low);
    }
  }
}

TEST(accumulator, merging_gives_the_whole) {
  Signal samples = noise(9000);
  for (std::size_t i = 6000; i < samples.size(); ++i) samples[i] *= 1e5;
  Options options;
  options.k = 2.7;
  Accumulator quiet(options), loud(options);
  quiet.update({samples.data(), 6000});
  loud.update({&samples[6000], 3000});
  Accumulator copy = quiet;
  copy.merge(loud);
  copy.merge(Accumulator(options));
  loud.merge(quiet);
  for (const Accumulator* merged : {&copy, &loud}) {
    check_stream(merged->result(), expected_metrics(samples, options.threshold, options.k));
  }
  CHECK(quiet.result().metrics.samples == 6000);
  CHECK_THROWS(std::invalid_argument, quiet.merge(Accumulator()));
}

TEST(accumulator, weighted_channels_and_their_vector_match_a_serial_filter) {
  constexpr std::size_t channels = 3;
  Signal frames = noise(channels * 7000);
  for (double& sample : frames) sample += 9.81;
  for (const bool vector : {false, true}) {
    for (const std::int64_t lead_in : {0, 2500, 10'000}) {
      describe("lead-in " + std::to_string(lead_in) + (vector ? ", vector" : ""));
      Options options;
      options.vector = vector;
      options.weighting = {band_pass(), lead_in};
      Accumulator accumulator(options, channels);
      feed(accumulator, frames, 333, channels);
      const auto signals = expected_signals(frames, channels, options);
      for (std::size_t i = 0; i < signals.size(); ++i) {
        check_stream(accumulator.result(i), expected_metrics(signals[i]), filter_tolerance);
      }
      CHECK_THROWS(std::out_of_range, (void)accumulator.result(signals.size()));
    }
  }
}

TEST(accumulator, a_refused_block_leaves_the_state) {
  Signal samples = noise(5000);
  Accumulator accumulator;
  accumulator.update(samples);
  const Metrics before = accumulator.result().metrics;
  CHECK_THROWS(std::invalid_argument, accumulator.update_channels(channels_of(samples, 2)));
  samples[4321] = std::nan("");
  CHECK(refused_index([&] { accumulator.update(samples); }) == 4321);
  CHECK(same_bits(accumulator.result().metrics, before));
}

TEST(accumulator, what_needs_two_passes_is_refused) {
  Options options;
  options.remove_mean = true;
  CHECK_THROWS(std::invalid_argument, Accumulator{options});
}
