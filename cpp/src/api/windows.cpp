#include "vibshock/windows.hpp"

#include <algorithm>

#include "runs/job.hpp"
#include "runs/window_stream.hpp"

namespace vibshock {

struct WindowAccumulator::State {
  State(const detail::Job& job, std::int64_t window, std::int64_t step)
      : fresh(detail::WindowStream::live(job, window, step)), stream(fresh), hop(step) {}

  /// Of the rows that the stream has just given.
  std::vector<WindowMetrics> windows(const std::vector<Metrics>& rows) {
    const auto outputs = static_cast<std::int64_t>(stream.outputs());
    std::vector<WindowMetrics> found;
    for (auto first = rows.begin(); first != rows.end(); first += outputs) {
      found.push_back({next, {first, first + outputs}});
      next += std::min(hop, INT64_MAX - next);
    }
    return found;
  }

  detail::WindowStream fresh, stream;
  std::int64_t hop, next = 0;
};

WindowAccumulator::WindowAccumulator(std::int64_t window, std::int64_t hop, const Options& options,
                                     std::size_t channels)
    : state_(std::make_unique<State>(detail::job_for_channels(options, channels), window, hop)) {}

WindowAccumulator::WindowAccumulator(const WindowAccumulator& other)
    : state_(std::make_unique<State>(*other.state_)) {}
WindowAccumulator::WindowAccumulator(WindowAccumulator&&) noexcept = default;
WindowAccumulator& WindowAccumulator::operator=(const WindowAccumulator& other) {
  return *this = WindowAccumulator(other);
}
WindowAccumulator& WindowAccumulator::operator=(WindowAccumulator&&) noexcept = default;
WindowAccumulator::~WindowAccumulator() = default;

std::vector<WindowMetrics> WindowAccumulator::update(const Samples& samples) {
  return update_channels({&samples, 1});
}

std::vector<WindowMetrics> WindowAccumulator::update_channels(std::span<const Samples> channels) {
  return state_->windows(state_->stream.update(detail::Frames::of(channels), 1));
}

std::vector<WindowMetrics> WindowAccumulator::flush() {
  return state_->windows(state_->stream.flush());
}

void WindowAccumulator::reset() {
  state_->stream = state_->fresh;
  state_->next = 0;
}

}  // namespace vibshock
