#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "check.hpp"
#include "expected.hpp"

using namespace vibshock;

namespace {

/// Samples as they are stored, and the values that they stand for.
struct Stored {
  SampleType type;
  std::size_t width;
  std::vector<char> bytes = {};
  Signal values = {};

  void add(auto code, double value) {
    bytes.resize(bytes.size() + width);
    std::memcpy(&bytes[bytes.size() - width], &code, width);  // little-endian
    values.push_back(value);
  }
};

constexpr std::size_t most = 4500;

template <class T>
Stored native() {
  Stored stored{sample_type_of<T>(), sizeof(T)};
  using Limits = std::numeric_limits<T>;
  const double high = Limits::is_integer ? static_cast<double>(Limits::max()) : 1e3;
  for (const double x : noise(most)) {
    auto code = static_cast<T>((Limits::is_signed ? x : std::abs(x)) / 3 * high);
    if (Limits::is_integer && stored.values.size() % 50 < 2) {
      code = stored.values.size() % 2 == 0 ? Limits::max() : Limits::lowest();
    }
    stored.add(code, static_cast<double>(code));
  }
  return stored;
}

std::vector<Stored> every_type() {
  Stored half{SampleType::float16, 2}, packed{SampleType::int24, 3};
  Stored offset{SampleType::offset_int8, 1};
  for (const double x : noise(most)) {
    const auto magnitude = static_cast<int>(std::abs(x) / 3 * 0x7C00);  // finite ones
    const int exponent = magnitude / 1024, fraction = magnitude % 1024;
    const double size =
        std::ldexp(fraction + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
    half.add(magnitude + (x < 0 ? 0x8000 : 0), std::copysign(size, x));
    const double wide = std::floor(x / 3 * 0x800000), narrow = std::floor(x / 3 * 128);
    packed.add(static_cast<std::int32_t>(wide), wide);
    offset.add(static_cast<int>(narrow) + 128, narrow);
  }
  return {half,
          packed,
          offset,
          native<float>(),
          native<double>(),
          native<long double>(),
          native<std::int8_t>(),
          native<std::int16_t>(),
          native<std::int32_t>(),
          native<std::int64_t>(),
          native<std::uint8_t>(),
          native<std::uint16_t>(),
          native<std::uint32_t>(),
          native<std::uint64_t>()};
}

/// The buffer ends with the last sample, so that a sanitizer sees any read beyond.
void check_layout(const Stored& stored, std::ptrdiff_t count, std::ptrdiff_t stride,
                  std::ptrdiff_t misalignment, bool swapped, const Metrics& expected) {
  const auto width = static_cast<std::ptrdiff_t>(stored.width);
  const std::ptrdiff_t extent = (count - 1) * std::abs(stride);
  std::vector<char> buffer(misalignment + extent + width, '\x7F');
  char* first = buffer.data() + misalignment + (stride < 0 ? extent : 0);
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    char* sample = first + i * stride;
    std::memcpy(sample, &stored.bytes[i * width], stored.width);
    if (swapped) std::reverse(sample, sample + width);
  }
  Samples samples;
  samples.data = first, samples.count = count, samples.stride = stride;
  samples.type = stored.type, samples.byte_swapped = swapped;
  describe("type " + std::to_string(static_cast<int>(stored.type)) + ", " + std::to_string(count) +
           " samples, stride " + std::to_string(stride) + (swapped ? ", swapped" : ""));
  check_metrics(analyze(samples), expected);
}

}  // namespace

TEST(samples, every_type_and_layout_gives_the_metrics_of_its_values) {
  for (const Stored& stored : every_type()) {
    const auto width = static_cast<std::ptrdiff_t>(stored.width);
    for (std::ptrdiff_t count = 1; count <= std::ptrdiff_t{most}; count += count < 70 ? 1 : 2215) {
      const Metrics expected =
          expected_metrics({stored.values.begin(), stored.values.begin() + count});
      for (const auto stride : {width, 2 * width, 3 * width, 4 * width, width + 1, -width}) {
        check_layout(stored, count, stride, 0, false, expected);
        check_layout(stored, count, stride, 1, false, expected);
        check_layout(stored, count, stride, 0, true, expected);
      }
    }
  }
}

TEST(samples, a_step_of_zero_repeats_one_sample) {
  const float value = 0.0005F;
  check_metrics(analyze({&value, 10'000, 0}), expected_metrics(Signal(10'000, value)));
}

TEST(samples, the_lowest_integers_do_not_wrap) {
  CHECK(analyze(std::vector<std::int16_t>(9001, INT16_MIN)).rms == 0x1p15);
  CHECK(weighted_mean_square(std::vector<std::int16_t>(9001, INT16_MIN), 0).vsl == 0x1p15);
  CHECK(cumulative_energy(std::vector<std::int16_t>(9001, INT16_MIN), 0.5).n_low == 4500);
  CHECK(analyze(std::vector<std::int32_t>(9001, INT32_MIN)).rms == 0x1p31);
}

TEST(samples, subnormal_floats_are_read_exactly) {
  std::vector<float> samples;
  for (const double x : noise(9001)) samples.push_back(static_cast<float>(x * 1e-41));
  check_metrics(analyze(samples), expected_metrics({samples.begin(), samples.end()}));
}
