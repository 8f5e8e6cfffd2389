#include "feed/feed.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/dispatch.hpp"
#include "base/float_mode.hpp"
#include "base/threads.hpp"
#include "feed/past.hpp"

namespace vibshock::detail {
namespace {

bool all_zero(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return value == 0; });
}

std::size_t task_count(const Frames& frames) {
  return static_cast<std::size_t>((frames.count + task_frames - 1) / task_frames);
}

Frames task_slice(const Frames& frames, std::size_t task) {
  const std::int64_t start = static_cast<std::int64_t>(task) * task_frames;
  return frames.slice(start, std::min(task_frames, frames.count - start));
}

}  // namespace

Feed::Feed(Conditioning conditioning) : conditioning_(std::move(conditioning)) {
  const std::size_t channels = conditioning_.channels;
  if (channels == 0) throw std::invalid_argument("there must be at least one channel");
  conditioning_.levels.resize(channels);
  conditioning_.means.resize(channels);
  conditioning_.gains.resize(channels, 1);
  conditioning_.full_scales.resize(channels);
  clipped_.resize(channels);
  (void)kernels();  // choosing them allocates, which must not happen in a later update
  if (conditioning_.sections.empty()) return;
  cascade_ = Cascade::shared(conditioning_.sections);
  dc_gain_ = cascade_->dc_gain();
  state_size_ = cascade_->state_size();
  conditioning_.state.resize(channels * state_size_);
  state_ = conditioning_.state;
}

double Feed::gain(std::size_t output) const {
  return conditioning_.vector && output + 1 == outputs() ? 1 : conditioning_.gains[output];
}

bool Feed::keeps_values() const {
  return !filters() && !conditioning_.vector && all_zero(conditioning_.means);
}

bool Feed::only_converts() const { return keeps_values() && all_zero(conditioning_.full_scales); }

bool Feed::gives_floats(const Frames& frames) const {
  const auto loads_floats = [](const Samples& samples) {
    double unused = 0;
    return !load(samples, 0, 0, &unused).is_double;
  };
  return keeps_values() && std::ranges::all_of(frames.channels, loads_floats);
}

void Feed::check(const Frames& frames) const {
  if (frames.channels.size() != conditioning_.channels) {
    throw std::invalid_argument("expected " + std::to_string(conditioning_.channels) +
                                " channels, got " + std::to_string(frames.channels.size()));
  }
}

std::size_t Feed::group_size() const {
  return conditioning_.vector ? conditioning_.channels : channels_per_task;
}

std::size_t Feed::group_count() const {
  return (conditioning_.channels + group_size() - 1) / group_size();
}

Feed::Group Feed::group(std::size_t index) const {
  const std::size_t first = index * group_size();
  return {first, std::min(group_size(), conditioning_.channels - first)};
}

/// The filter states, one after another, at the start of each task and after the last whole one
/// (or after the last one, `to_the_end`).
std::vector<double> Feed::task_states(const Frames& frames, const Execution& execution,
                                      bool to_the_end) const {
  if (!filters()) return {};
  const std::size_t tasks =
      to_the_end ? task_count(frames) : static_cast<std::size_t>(frames.count / task_frames);
  std::vector<double> states = state_;
  states.resize((tasks + 1) * state_.size());
  run_in_order(tasks * group_count(), execution, [&](std::size_t index, std::size_t) -> Commit {
    const std::size_t task = index / group_count();
    const Group channels = group(index % group_count());
    const Frames whole = task_slice(frames.filled(), task);
    const std::int64_t remembered = std::min(memory(), whole.count);
    double* after = &states[(task + 1) * state_.size() + channels.first * state_size_];
    absorb(whole.slice(whole.count - remembered, remembered), channels, after);
    return [this, after, channels, count = whole.count] {
      for (double* own = after; own != after + channels.count * state_size_; own += state_size_) {
        std::vector<double> before(own - state_.size(), own - state_.size() + state_size_);
        cascade_->decay(before, count);
        for (std::size_t i = 0; i < state_size_; ++i) own[i] += before[i];
      }
    };
  });
  return states;
}

void Feed::run(const Frames& frames, const Execution& execution, std::size_t sweeps,
               const OpenSink& open) {
  check(frames);
  is_bridging_ = filters() && !frames.fills.empty();
  if (!rewound_ || known_position_ != position_ || known_count_ != frames.count) {
    known_states_ = task_states(frames, execution, false);
  }
  rewound_ = false;
  known_position_ = position_;
  known_count_ = frames.count;
  std::vector<double> states = known_states_;
  const std::size_t tasks = task_count(frames) * group_count();
  run_in_order(tasks, execution, [&](std::size_t index, std::size_t worker) -> Commit {
    const std::size_t task = index / group_count();
    const Group channels = group(index % group_count());
    const Frames slice = task_slice(frames, task);
    const std::int64_t position = position_ + slice.first - frames.first;
    const std::size_t own_outputs = conditioning_.vector ? outputs() : channels.count;
    const std::shared_ptr sink = open({channels.first, own_outputs, position, slice.count, worker});
    std::vector<ClippedRuns> clipped(channels.count);
    Workspace workspace(*this);
    // A last, short task thus leaves its own end state as the last of `states`.
    double* state = states.data() + task * state_.size() + channels.first * state_size_;
    read({slice, position, channels, state, clipped.data()}, workspace, sweeps, *sink);
    sink->finish();
    return [this, sink, channels, clipped = std::move(clipped)] {
      sink->commit();
      for (std::size_t i = 0; i < channels.count; ++i) {
        clipped_[channels.first + i].append(clipped[i]);
      }
    };
  });
  std::copy(states.end() - std::ssize(state_), states.end(), state_.begin());
  position_ += frames.count;
}

void Feed::run(const Frames& frames, Workspace& workspace, std::size_t sweeps, Sink& sink) {
  check(frames);
  is_bridging_ = filters() && !frames.fills.empty();
  for (std::size_t index = 0; index < group_count(); ++index) {
    const Group channels = group(index);
    read({frames, position_, channels, state_.data() + channels.first * state_size_,
          &clipped_[channels.first]},
         workspace, sweeps, sink);
  }
  position_ += frames.count;
}

void Feed::skip(const Frames& frames, const Execution& execution) {
  check(frames);
  const std::vector<double> states = task_states(frames, execution, true);
  std::copy(states.end() - std::ssize(state_), states.end(), state_.begin());
  position_ += frames.count;
}

void Feed::skip(std::int64_t frames, std::span<const double> added) {
  if (added.size() != state_.size()) throw std::invalid_argument("the state is of another filter");
  for (std::size_t first = 0; first < state_.size(); first += state_size_) {
    cascade_->decay({&state_[first], state_size_}, frames);
  }
  for (std::size_t i = 0; i < state_.size(); ++i) state_[i] += added[i];
  position_ += frames;
}

bool Feed::filters_like(const Feed& other) const {
  return filters() && other.filters() ? cascade_->resembles(*other.cascade_)
                                      : filters() == other.filters();
}

void Feed::start(const Frames& lead_in, std::span<double> room) {
  const FloatMode mode(Underflow::flush);
  std::ranges::fill(state_, 0.0);
  for (std::size_t channel = 0; channel < conditioning_.channels; ++channel) {
    Samples own = lead_in.channels[channel];
    own.data = address_of(own, lead_in.first);
    own.count = lead_in.count;
    const auto [level, deviations] = past_of(own, room);
    conditioning_.levels[channel] = level;
    cascade_->absorb({&state_[channel * state_size_], state_size_},
                     block_of(deviations.data(), deviations.size()), 0);
  }
  start_here();
}

void Feed::start_here() {
  std::ranges::copy(state_, conditioning_.state.begin());
  restart();
}

void Feed::restart() {
  seek(0);
  std::ranges::copy(conditioning_.state, state_.begin());
}

void Feed::rewind(const Feed& earlier) {
  position_ = earlier.position_;
  state_ = earlier.state_;
  ignore_clipping();
  rewound_ = true;
}

void Feed::ignore_clipping() { std::ranges::fill(conditioning_.full_scales, 0.0); }

void Feed::seek(std::int64_t position) {
  position_ = position;
  std::ranges::fill(state_, 0.0);
  std::ranges::fill(clipped_, ClippedRuns{});
}

}  // namespace vibshock::detail
