#include "feed/feed.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/dispatch.hpp"
#include "base/float_mode.hpp"
#include "base/numeric.hpp"
#include "base/threads.hpp"
#include "feed/past.hpp"
#include "feed/vector_length.hpp"

namespace vibshock::detail {
namespace {

// The buffers of a workspace. After these come one per axis.
enum Buffer : std::uint8_t { for_sink, for_loading, for_filter, for_vector, first_axis };

/// Interleaved channels are read together, so that memory is read once.
constexpr std::size_t channels_per_task = 8;

/// How far ahead memory is prefetched, in frames.
constexpr std::int64_t lookahead = 2 * block_size;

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

/// Points the block's kernels at its share of the stored block that begins at `ahead`.
void aim_ahead(Block& block, std::span<const Samples> group, std::size_t axis, std::int64_t ahead,
               std::size_t sweeps) {
  const Samples& own = group[axis];
  const auto address = [](const Samples& samples) {
    return reinterpret_cast<std::intptr_t>(samples.data);
  };
  const bool interleaved = std::abs(address(group.back()) - address(group[0])) < own.stride;
  const std::size_t sharers = interleaved ? group.size() : 1;
  const auto stride = static_cast<std::size_t>(own.stride);
  if (own.stride <= 0 || stride > 16 * sharers) return;
  block.ahead = static_cast<std::uintptr_t>(address(own) + ahead * own.stride) +
                (interleaved ? axis * stride * block_size / sharers : 0);
  block.ahead_step = 8 * stride / (sharers * sweeps);
}

}  // namespace

Feed::Workspace::Workspace(const Feed& feed)
    : buffers_(first_axis + (feed.conditioning_.vector ? feed.conditioning_.channels : 1)),
      axes_(feed.conditioning_.vector ? feed.conditioning_.channels : 0) {}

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

Block Feed::read_axis(const Piece& piece, std::size_t axis, std::int64_t start, std::size_t size,
                      Workspace& workspace, Sink& sink) const {
  const std::size_t channel = piece.group.first + axis;
  const double mean = conditioning_.means[channel];
  const bool as_stored = !filters() && mean == 0;
  double* out = workspace.buffers_[first_axis + (conditioning_.vector ? axis : 0)];
  Block stored = load(piece.frames.channels[channel], piece.frames.first + start, size,
                      as_stored ? out : workspace.buffers_[for_loading]);
  if (conditioning_.full_scales[channel] > 0) {
    piece.clipped[axis].add(stored, conditioning_.full_scales[channel]);
  }
  if (as_stored) return stored;
  if (filters()) {
    // Filtering the difference from rest is the steady start, and loses no digits to the offset.
    const double level = conditioning_.levels[channel];
    const auto sections = cascade_->sections();
    aim_ahead(stored, piece.frames.channels.subspan(piece.group.first, piece.group.count), axis,
              piece.frames.first + start + lookahead, sections.size());
    // The vector needs the axes as they are, and a sink may change what it holds.
    if (!conditioning_.vector) {
      if (double* own = sink.destination(channel, piece.position + start)) out = own;
    }
    const bool any_order = sink.takes_any_order() && !passes_offset();
    const FilterPass pass = {sections.data(),  sections.size(),           level,
                             cascade_->gain(), (level - mean) * dc_gain_, any_order};
    kernels().filter(stored, pass, piece.state + axis * state_size_, workspace.buffers_[for_filter],
                     out);
  } else {
    kernels().subtract(stored, mean, out);
  }
  return block_of(out, size);
}

Block Feed::read_vector(Workspace& workspace) const {
  std::vector<Block>& axes = workspace.axes_;
  const std::size_t size = axes[0].size;
  const std::vector<double>& gains = conditioning_.gains;
  // The kernel takes one type, and checks the range of doubles only.
  const auto is_extreme = [](double gain) { return exponent_for(gain) != 0; };
  if (std::ranges::any_of(axes, &Block::is_double) || std::ranges::any_of(gains, is_extreme)) {
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      if (axes[axis].is_double) continue;
      double* wide = workspace.buffers_[first_axis + axis];
      kernels().subtract(axes[axis], 0, workspace.buffers_[for_loading]);
      std::copy_n(workspace.buffers_[for_loading], size, wide);
      axes[axis] = block_of(wide, size);
    }
  }
  double* out = workspace.buffers_[for_vector];
  vector_lengths(axes, gains, out);
  return block_of(out, size);
}

void Feed::read(const Piece& piece, Workspace& workspace, std::size_t sweeps, Sink& sink) const {
  const FloatMode mode(Underflow::flush);
  const Frames& frames = piece.frames;
  const auto stored = frames.channels.subspan(piece.group.first, piece.group.count);
  for (std::int64_t start = 0; start < frames.count; start += block_size) {
    const auto size = std::min(block_size, static_cast<std::size_t>(frames.count - start));
    const std::int64_t ahead = frames.first + start + lookahead;
    const auto deliver = [&](std::size_t output, const Block& block) {
      if (sink.add(output, block, piece.position + start, workspace.buffers_[for_sink])) return;
      // Other groups of channels may hold an earlier one.
      require_finite(frames, piece.position);
      throw std::overflow_error("the samples overflow float64 when they are filtered or combined");
    };
    if (filters()) {
      sink.see_state(piece.position + start, piece.group.first * state_size_,
                     {piece.state, piece.group.count * state_size_});
    }
    for (std::size_t axis = 0; axis < stored.size(); ++axis) {
      Block block = read_axis(piece, axis, start, size, workspace, sink);
      if (conditioning_.vector) workspace.axes_[axis] = block;
      if (!conditioning_.axes) continue;
      if (!filters()) aim_ahead(block, stored, axis, ahead, sweeps);
      deliver(piece.group.first + axis, block);
    }
    if (!conditioning_.vector) continue;
    if (!conditioning_.axes) aim_ahead(workspace.axes_[0], stored, 0, ahead, 1);
    Block block = read_vector(workspace);
    if (!conditioning_.axes && stored.size() > 1) aim_ahead(block, stored, 1, ahead, 1);
    deliver(outputs() - 1, block);
  }
}

/// Moves the filter states of a group on by the frames.
void Feed::absorb(const Frames& frames, Group channels, double* states) const {
  const FloatMode mode(Underflow::flush);
  double buffer[block_size];
  for (std::int64_t start = 0; start < frames.count; start += block_size) {
    const auto size = std::min(block_size, static_cast<std::size_t>(frames.count - start));
    for (std::size_t i = 0; i < channels.count; ++i) {
      const std::size_t channel = channels.first + i;
      Block block = load(frames.channels[channel], frames.first + start, size, buffer);
      aim_ahead(block, frames.channels.subspan(channels.first, channels.count), i,
                frames.first + start + lookahead, 1);
      cascade_->absorb({states + i * state_size_, state_size_}, block,
                       conditioning_.levels[channel]);
    }
  }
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
    const Frames whole = task_slice(frames, task);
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
