#include "vibshock/accumulator.hpp"

#include <stdexcept>
#include <string>

#include "runs/job.hpp"
#include "runs/live_analysis.hpp"

namespace vibshock {

using detail::Frames;
using detail::LiveAnalysis;

Accumulator::Accumulator(const Options& options, std::size_t channels)
    : analysis_(std::make_unique<LiveAnalysis>(detail::job_for_channels(options, channels))) {}

Accumulator::Accumulator(const Accumulator& other)
    : analysis_(std::make_unique<LiveAnalysis>(*other.analysis_)) {}
Accumulator::Accumulator(Accumulator&&) noexcept = default;
Accumulator& Accumulator::operator=(const Accumulator& other) { return *this = Accumulator(other); }
Accumulator& Accumulator::operator=(Accumulator&&) noexcept = default;
Accumulator::~Accumulator() = default;

void Accumulator::update(const Samples& samples) { update_channels({&samples, 1}); }

void Accumulator::update_channels(std::span<const Samples> channels) {
  analysis_->update(Frames::of(channels));
}

void Accumulator::update_channels(std::span<const Samples> channels, const Execution& execution) {
  analysis_->update(Frames::of(channels), execution);
}

void Accumulator::merge(const Accumulator& other) { analysis_->merge(*other.analysis_); }

void Accumulator::reset() { analysis_->reset(); }

StreamMetrics Accumulator::result(std::size_t channel) const {
  const detail::Conditioning& own = analysis_->feed().conditioning();
  if (channel >= own.outputs()) {
    const std::string last = std::to_string(own.outputs() - 1);
    const std::string axes = "the channels are 0 to " + std::to_string(own.channels - 1);
    const std::string known = !own.vector ? axes
                              : own.axes  ? axes + ", and their vector is " + last
                                          : "the vector is 0, and options.keep_axes adds the axes";
    throw std::out_of_range("there is no result " + std::to_string(channel) + ": " + known);
  }
  return analysis_->results()[channel];
}

}  // namespace vibshock
