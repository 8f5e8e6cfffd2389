// How a feed makes each block. feed.cpp cuts the work into tasks and keeps the state.
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <stdexcept>

#include "base/dispatch.hpp"
#include "base/float_mode.hpp"
#include "base/numeric.hpp"
#include "feed/feed.hpp"
#include "feed/vector_length.hpp"

namespace vibshock::detail {
namespace {

// The buffers of a workspace. After these come one per axis.
enum Buffer : std::uint8_t { for_sink, for_loading, for_filter, for_vector, first_axis };

/// Fewer interleaved channels are quicker to load one by one.
constexpr std::size_t least_together = 5;

/// How far ahead memory is prefetched, in frames.
constexpr std::int64_t lookahead = 2 * block_size;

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
  if (own.stride <= 0 || stride > std::min<std::size_t>(16 * sharers, 128)) return;
  block.ahead = static_cast<std::uintptr_t>(address(own) + ahead * own.stride) +
                (interleaved ? axis * stride * block_size / sharers : 0);
  block.ahead_step = static_cast<unsigned>(8 * stride) / static_cast<unsigned>(sharers * sweeps);
}

[[noreturn]] void refuse_overflow() {
  throw std::overflow_error("the samples overflow float64 when they are filtered or combined");
}

}  // namespace

Feed::Workspace::Workspace(const Feed& feed)
    : buffers_(first_axis + (feed.conditioning_.vector ? feed.conditioning_.channels : 1)),
      together_(feed.conditioning_.channels < least_together ? 0 : channels_per_task),
      axes_(feed.conditioning_.vector ? feed.conditioning_.channels : 0) {}

Block Feed::read_axis(const Piece& piece, std::size_t axis, std::int64_t start, std::size_t size,
                      const Block* loaded, Workspace& workspace, Sink& sink) const {
  const std::size_t channel = piece.group.first + axis;
  const double mean = conditioning_.means[channel];
  const bool as_stored = !filters() && mean == 0;
  double* out = workspace.buffers_[first_axis + (conditioning_.vector ? axis : 0)];
  Block stored = loaded != nullptr
                     ? *loaded
                     : load(piece.frames.channels[channel], piece.frames.first + start, size,
                            as_stored ? out : workspace.buffers_[for_loading]);
  if (conditioning_.full_scales[channel] > 0 && !is_bridging_) {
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
    const bool any_order = sink.takes_any_order() && !passes_offset() && !is_bridging_;
    const FilterPass pass = {sections.data(),  sections.size(),           level,
                             cascade_->gain(), (level - mean) * dc_gain_, any_order};
    kernels().filter(stored, pass, piece.state + axis * state_size_, workspace.buffers_[for_filter],
                     out);
  } else {
    kernels().subtract(stored, mean, out);
  }
  return block_of(out, size);
}

/// Makes the filter's output NaN where its input was filled, and looks for clipping elsewhere.
void Feed::restore_gaps(const Piece& piece, std::size_t axis, std::int64_t start,
                        const Block& filtered, Workspace& workspace) const {
  if (!std::isfinite(sample_at(filtered, filtered.size - 1))) refuse_overflow();
  const std::size_t channel = piece.group.first + axis;
  const Block stored = load(piece.frames.channels[channel], piece.frames.first + start,
                            filtered.size, workspace.buffers_[for_loading]);
  if (conditioning_.full_scales[channel] > 0) {
    piece.clipped[axis].add(stored, conditioning_.full_scales[channel]);
  }
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): the filter has just written it
  auto* out = const_cast<double*>(static_cast<const double*>(filtered.data));
  for (std::size_t i = 0; i < stored.size; ++i) {
    if (!std::isfinite(sample_at(stored, i))) out[i] = not_a_number;
  }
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
  Piece input = piece;
  if (is_bridging_) input.frames = piece.frames.filled();
  const Frames& frames = input.frames;
  const auto stored = frames.channels.subspan(piece.group.first, piece.group.count);
  const bool together = stored.size() >= least_together && stored.size() <= channels_per_task &&
                        lie_side_by_side(stored);
  for (std::int64_t start = 0; start < frames.count; start += block_size) {
    const auto size = std::min(block_size, static_cast<std::size_t>(frames.count - start));
    const std::int64_t ahead = frames.first + start + lookahead;
    const auto deliver = [&](std::size_t output, const Block& block) {
      if (sink.add(output, block, piece.position + start, workspace.buffers_[for_sink])) return;
      // Other groups of channels may hold an earlier one.
      require_finite(frames, piece.position);
      refuse_overflow();
    };
    if (filters()) {
      sink.see_state(piece.position + start, piece.group.first * state_size_,
                     {piece.state, piece.group.count * state_size_});
    }
    Block loaded =
        together ? load_together(stored, frames.first + start, size, workspace.together_) : Block{};
    for (std::size_t axis = 0; axis < stored.size(); ++axis) {
      if (together) loaded.data = workspace.together_[axis];
      Block block =
          read_axis(input, axis, start, size, together ? &loaded : nullptr, workspace, sink);
      if (is_bridging_) restore_gaps(piece, axis, start, block, workspace);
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

}  // namespace vibshock::detail
