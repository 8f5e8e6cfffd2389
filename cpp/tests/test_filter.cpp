#include <algorithm>
#include <cmath>

#include "check.hpp"
#include "expected.hpp"

using namespace vibshock;

namespace {

Signal filtered(SosFilter& filter, const Samples& input) {
  Signal output(input.count);
  filter.update(input, output);
  return output;
}

}  // namespace

TEST(filter, a_resonator_has_its_closed_form) {
  constexpr double radius = 0.999, angle = 0.05;
  const Section section = {1, 0, 0, 1, -2 * radius * std::cos(angle), radius * radius};
  Signal impulse(5000), response(5000);
  impulse[0] = 1;
  for (std::size_t i = 0; i < response.size(); ++i) {
    response[i] = std::pow(radius, i) * std::sin(angle * double(i + 1)) / std::sin(angle);
  }
  SosFilter filter({&section, 1});
  check_filtered(filtered(filter, impulse), response);
}

TEST(filter, blocks_of_any_length_match_a_serial_filter) {
  const Signal input = noise(25'000);
  const Signal expected = expected_filtered(input, band_pass(), 0.5);
  SosFilter filter(band_pass());
  for (const std::size_t block : test_lengths()) {
    describe("blocks of " + std::to_string(block));
    filter.reset(0.5);
    Signal output(std::min(input.size(), 3 * block + 500));
    for (std::size_t first = 0; first < output.size(); first += block) {
      const std::size_t size = std::min(block, output.size() - first);
      filter.update({&input[first], size}, {&output[first], size});
    }
    check_filtered(output, {expected.begin(), expected.begin() + std::ssize(output)});
  }
}

TEST(filter, any_number_of_sections_filters_strided_integers) {
  std::vector<std::int16_t> frames;
  Signal axis;
  for (const double x : noise(9000)) frames.push_back(static_cast<std::int16_t>(1e4 * x));
  for (std::size_t i = 1; i < frames.size(); i += 3) axis.push_back(frames[i]);
  std::vector<Section> sections;
  for (std::size_t count = 1; count <= 9; ++count) {
    describe(std::to_string(count) + " sections");
    sections.push_back(band_pass()[count % 3]);
    SosFilter filter(sections, 300);
    check_filtered(filtered(filter, {&frames[1], axis.size(), 3}),
                   expected_filtered(axis, sections, 300));
  }
}

TEST(filter, the_output_may_be_the_input) {
  const Signal input = noise(600'011);
  const Signal expected = expected_filtered(input, band_pass(), 0.5);
  Signal alone = input, threaded = input;
  SosFilter(band_pass(), 0.5).update(alone, alone);
  check_filtered(alone, expected);
  SosFilter(band_pass(), 0.5).update(threaded, threaded, {2, {}});
  check_filtered(threaded, expected);
}

TEST(filter, a_refused_block_leaves_the_state_and_a_copy_has_its_own) {
  Signal input = noise(5000), output(5000);
  SosFilter filter(band_pass());
  filtered(filter, input);
  SosFilter copy = filter;
  input[4321] = std::nan("");
  CHECK(refused_index([&] { filter.update(input, output); }) == 4321);
  input[4321] = 0;
  CHECK_THROWS(std::invalid_argument, filter.update(input, {output.data(), 4999}));
  filter.update(Signal{}, {});
  CHECK(filtered(filter, input) == filtered(copy, input));
}

TEST(filter, bad_sections_are_refused) {
  const Section unstable = {1, 0, 0, 1, -2, 1}, without_a0 = {1, 0, 0, 0, 0, 0};
  CHECK_THROWS(std::invalid_argument, SosFilter({&unstable, 1}));
  CHECK_THROWS(std::invalid_argument, SosFilter({&without_a0, 1}));
  CHECK_THROWS(std::invalid_argument, SosFilter(std::span<const Section>{}));
  CHECK_THROWS(std::invalid_argument, SosFilter(band_pass(), std::nan("")));
}
