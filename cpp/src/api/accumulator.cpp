#include "vibshock/accumulator.hpp"

#include "runs/live_analysis.hpp"

namespace vibshock {

using detail::Frames;
using detail::LiveAnalysis;

Accumulator::Accumulator(const Options& options, std::size_t channels) {
  auto job = detail::Job::from(options);
  job.conditioning.channels = channels;
  analysis_ = std::make_unique<LiveAnalysis>(job);
}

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
  return analysis_->results().at(channel);
}

}  // namespace vibshock
