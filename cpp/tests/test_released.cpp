// The interface of the headers at 285b7ad, which programs rely on. It is checked by compiling.
// Later versions may add to it, but nothing here may change.
#include <concepts>
#include <string>
#include <type_traits>

#include "vibshock/vibshock.hpp"

namespace released {

using namespace vibshock;
using Channels = std::span<const Samples>;
using Sections = std::span<const Section>;
using Count = std::int64_t;

/// Picks an overload by its exact type.
template <class Signature>
constexpr bool has(Signature*) {
  return true;
}
template <class Signature, class Class>
constexpr bool has(Signature Class::*) {
  return true;
}

static_assert(has<CumulativeEnergy(const Samples&, double, const Execution&)>(cumulative_energy));
static_assert(
    has<WeightedMeanSquare(const Samples&, double, const Execution&)>(weighted_mean_square));
static_assert(has<double(const Samples&, const Execution&)>(power_kurtosis));
static_assert(has<Moments(const Samples&, const Execution&)>(moments));
static_assert(has<std::vector<double>(const Samples&, std::span<const double>, const Execution&)>(
    power_sums));
static_assert(has<Metrics(const Samples&, const Options&, const Execution&)>(analyze));
static_assert(
    has<std::vector<Metrics>(Channels, const Options&, const Execution&)>(analyze_channels));
static_assert(has<BuildInfo()>(build_info));

static_assert(std::copyable<Accumulator> && std::is_nothrow_move_constructible_v<Accumulator>);
static_assert(std::constructible_from<Accumulator, Options, std::size_t>);
static_assert(has<void(const Samples&)>(&Accumulator::update));
static_assert(has<void(Channels), Accumulator>(&Accumulator::update_channels));
static_assert(has<void(Channels, const Execution&), Accumulator>(&Accumulator::update_channels));
static_assert(has<void(const Accumulator&)>(&Accumulator::merge));
static_assert(has<void()>(&Accumulator::reset));
static_assert(has<StreamMetrics(std::size_t) const>(&Accumulator::result));

static_assert(std::copyable<SosFilter> && std::is_nothrow_move_constructible_v<SosFilter>);
static_assert(std::constructible_from<SosFilter, Sections, double>);
static_assert(has<void(const Samples&, std::span<double>), SosFilter>(&SosFilter::update));
static_assert(
    has<void(const Samples&, std::span<double>, const Execution&), SosFilter>(&SosFilter::update));
static_assert(has<void(double)>(&SosFilter::reset));

static_assert(std::derived_from<NonFiniteSample, std::invalid_argument>);
static_assert(std::constructible_from<NonFiniteSample, std::size_t, Count>);
static_assert(has<std::size_t() const>(&NonFiniteSample::channel));
static_assert(has<Count() const>(&NonFiniteSample::index));

static_assert(std::same_as<Section, std::array<double, 6>>);
static_assert(harmonic_threshold == 0.5 - std::numbers::inv_pi);
static_assert(int(NanPolicy::raise) == 0 && int(NanPolicy::omit) == 1);
static_assert(Sample<float> && sample_type_of<std::int16_t>() == SampleType::int16);
static_assert(std::convertible_to<std::vector<float>, Samples>);
static_assert(std::constructible_from<Samples, const std::int16_t*, std::size_t, std::ptrdiff_t>);
static_assert(has<const void*>(&Samples::data) && has<Count>(&Samples::count) &&
              has<std::ptrdiff_t>(&Samples::stride) && has<SampleType>(&Samples::type) &&
              has<bool>(&Samples::byte_swapped));
static_assert([] {
  using enum SampleType;
  int next = 0;
  for (const SampleType type : {float16, float32, float64, long_double, int8, int16, int24, int32,
                                int64, uint8, uint16, uint32, uint64, offset_int8}) {
    if (int(type) != next++) return false;
  }
  return true;
}());

// Designated initialisers pin the names and their order, and a missing one is a warning.
[[maybe_unused]] constexpr Metrics all_metrics = {.vsi_energy = 0.5,
                                                  .vsl_energy = 0.5,
                                                  .vsi_wms = 0.5,
                                                  .vsl_wms = 0.5,
                                                  .vsi_kurtosis = 0.5,
                                                  .rms = 0.5,
                                                  .rmq = 0.5,
                                                  .peak = 0.5,
                                                  .crest_factor = 0.5,
                                                  .mean = 0.5,
                                                  .samples = INT64_MAX,
                                                  .n_low = INT64_MAX,
                                                  .n_high = INT64_MAX};
[[maybe_unused]] constexpr StreamMetrics stream = {.metrics = all_metrics,
                                                   .vsi_energy_bounds = {.low = 0.5, .high = 0.5},
                                                   .vsl_energy_bounds = {}};
[[maybe_unused]] constexpr CumulativeEnergy energy = {
    .vsi = 0.5, .vsl = 0.5, .n_low = INT64_MAX, .n_high = INT64_MAX};
[[maybe_unused]] constexpr WeightedMeanSquare mean_square = {.vsi = 0.5, .vsl = 0.5, .rms = 0.5};
[[maybe_unused]] constexpr Moments all_moments = {
    .count = INT64_MAX, .mean = 0.5, .variance = 0.5, .skewness = 0.5, .excess_kurtosis = 0.5};

/// Never called: the defaults of arguments, and the settings by position and by name.
void use(const Samples& samples, Sections sections) {
  const Options by_position = {0.5, 2, true, true, NanPolicy::omit, {{Section{}}, 100}};
  const Options by_name = {.threshold = 0.5,
                           .k = 2,
                           .remove_mean = true,
                           .vector = true,
                           .nan_policy = NanPolicy::omit,
                           .weighting = {.sections = {}, .lead_in = 100}};
  const Execution execution = {.threads = 2, .poll = [] {}};
  const BuildInfo info = {
      .version = "", .compiler = "", .simd = "", .simd_available = {""}, .threads = 1};
  (void)analyze(samples, by_position, execution);
  (void)analyze(samples);
  (void)analyze_channels({&samples, 1});
  (void)cumulative_energy(samples);
  (void)weighted_mean_square(samples);
  (void)power_kurtosis(samples);
  (void)moments(samples);
  (void)power_sums(samples, {});
  (void)Accumulator().result();
  (void)Accumulator(by_name).result();
  SosFilter(sections).reset();
}

}  // namespace released
