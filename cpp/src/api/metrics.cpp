#include "vibshock/metrics.hpp"

#include <stdexcept>
#include <utility>

#include "runs/job.hpp"

namespace vibshock {
namespace {

using detail::Outcome;
using detail::Request;

/// `read` runs inside the analysis, under its floating-point mode.
template <class Read>
auto measure(Request request, const Samples& samples, const Execution& execution, Read read) {
  detail::Job job;
  job.request = std::move(request);
  decltype(read(Outcome{})) result{};
  detail::analyze_frames(job, detail::Frames::of({&samples, 1}), execution,
                         [&](std::size_t, const Outcome& outcome) { result = read(outcome); });
  return result;
}

}  // namespace

CumulativeEnergy cumulative_energy(const Samples& samples, double threshold,
                                   const Execution& execution) {
  return measure(
      Request::for_cumulative_energy(threshold), samples, execution,
      [](const Outcome& found) { return found.summary.cumulative_energy(found.crossing); });
}

WeightedMeanSquare weighted_mean_square(const Samples& samples, double k,
                                        const Execution& execution) {
  return measure(Request::for_weighted_mean_square(k), samples, execution,
                 [k](const Outcome& found) { return found.summary.weighted_mean_square(k); });
}

double power_kurtosis(const Samples& samples, const Execution& execution) {
  return measure(Request::for_power_kurtosis(), samples, execution,
                 [](const Outcome& found) { return found.summary.power_kurtosis(); });
}

Moments moments(const Samples& samples, const Execution& execution) {
  return measure(Request::for_moments(), samples, execution,
                 [](const Outcome& found) { return found.summary.moments(); });
}

std::vector<double> power_sums(const Samples& samples, std::span<const double> exponents,
                               const Execution& execution) {
  return measure(Request::for_power_sums({exponents.begin(), exponents.end()}), samples, execution,
                 [](const Outcome& found) { return found.summary.power_sums(); });
}

Metrics analyze(const Samples& samples, const Options& options, const Execution& execution) {
  return analyze_channels({&samples, 1}, options, execution)[0];
}

std::vector<Metrics> analyze_channels(std::span<const Samples> channels, const Options& options,
                                      const Execution& execution) {
  const auto job = detail::job_for_channels(options, channels.size());
  std::vector<Metrics> results(job.conditioning.outputs());
  detail::analyze_frames(job, detail::Frames::of(channels), execution,
                         [&](std::size_t output, const Outcome& outcome) {
                           results[output] = outcome.metrics(job.request);
                         });
  for (const Metrics& result : results) {
    if (result.samples == 0) throw std::invalid_argument("the input has no finite samples");
  }
  return results;
}

}  // namespace vibshock
