#include "vibshock/filter.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/float_mode.hpp"
#include "feed/past.hpp"
#include "feed/render.hpp"

namespace vibshock {
namespace {

detail::Feed feed_for(std::span<const Section> sections) {
  if (sections.empty()) throw std::invalid_argument("a filter needs at least one section");
  detail::Conditioning conditioning;
  conditioning.sections.assign(sections.begin(), sections.end());
  return detail::Feed(std::move(conditioning));
}

detail::Frames checked(const Samples& input, std::span<double> output) {
  if (std::cmp_not_equal(input.count, output.size())) {
    throw std::invalid_argument("the output must hold " + std::to_string(input.count) +
                                " samples, got " + std::to_string(output.size()));
  }
  const detail::FloatMode mode(detail::Underflow::flush);
  const auto frames = detail::Frames::of({&input, 1});
  detail::require_finite(frames, 0);
  return frames;
}

}  // namespace

struct SosFilter::State {
  explicit State(std::span<const Section> sections) : feed(feed_for(sections)), workspace(feed) {}

  detail::Feed feed;
  detail::Feed::Workspace workspace;
};

SosFilter::SosFilter(std::span<const Section> sections, double level)
    : state_(std::make_unique<State>(sections)) {
  reset(level);
}

SosFilter::SosFilter(const SosFilter& other) : state_(std::make_unique<State>(*other.state_)) {}
SosFilter::SosFilter(SosFilter&&) noexcept = default;
SosFilter& SosFilter::operator=(const SosFilter& other) { return *this = SosFilter(other); }
SosFilter& SosFilter::operator=(SosFilter&&) noexcept = default;
SosFilter::~SosFilter() = default;

void SosFilter::update(const Samples& input, std::span<double> output) {
  double* const arrays[] = {output.data()};
  detail::RenderSink<double> sink(state_->feed, arrays);
  state_->feed.run(checked(input, output), state_->workspace, 1, sink);
}

void SosFilter::update(const Samples& input, std::span<double> output, const Execution& execution) {
  double* const arrays[] = {output.data()};
  state_->feed.run(checked(input, output), execution, 1, [&](const detail::Task&) {
    return std::make_unique<detail::RenderSink<double>>(state_->feed, arrays);
  });
}

void SosFilter::reset(double level) {
  if (!std::isfinite(level)) throw std::invalid_argument("the level must be finite");
  state_->feed.seek(0);
  state_->feed.set_level(0, level);
}

void SosFilter::start(const Samples& lead_in) { start(lead_in, std::int64_t{1} << 18); }

void SosFilter::start(const Samples& lead_in, std::int64_t most) {
  const std::int64_t count = std::min({lead_in.count, most, detail::longest_lead_in});
  if (count < 1) throw std::invalid_argument("the lead-in is empty");
  const detail::Frames frames = {{&lead_in, 1}, 0, count};
  detail::require_finite(frames, 0);
  state_->feed.start(frames, detail::Room(static_cast<std::size_t>(frames.count)).values());
}

}  // namespace vibshock
