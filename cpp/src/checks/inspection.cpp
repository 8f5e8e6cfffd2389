#include "checks/inspection.hpp"

#include <algorithm>
#include <limits>
#include <mutex>
#include <stdexcept>
#include <utility>

#include "base/dispatch.hpp"
#include "base/float_mode.hpp"
#include "base/threads.hpp"

namespace vibshock::detail {
namespace {

constexpr std::int64_t piece_frames = 8192, most_cells_per_piece = 64;
constexpr std::int64_t pieces_per_task = 24;  // over all channels

bool converts_to_float(SampleType type) {
  using enum SampleType;
  return type == float16 || type == float32 || type == int8 || type == int16 || type == int24 ||
         type == uint8 || type == uint16 || type == offset_int8;
}

void load_narrow(const Samples& samples, std::int64_t first, std::span<float> out) {
  if (converts_to_float(samples.type)) {
    kernels().convert(address_of(samples, first), samples.stride, samples.type,
                      samples.byte_swapped, out.size(), out.data());
    return;
  }
  double buffer[block_size];
  for (std::size_t done = 0; done < out.size(); done += block_size) {
    const std::size_t size = std::min(block_size, out.size() - done);
    const Block block = load(samples, first + static_cast<std::int64_t>(done), size, buffer);
    const auto* wide = static_cast<const double*>(block.data);
    for (std::size_t i = 0; i < size; ++i) out[done + i] = static_cast<float>(wide[i]);
  }
}

CheckPlan checked_plan(const CheckPlan& plan) {
  if (plan.cell < 1 || plan.cells_per_block < 1 || plan.shortest_flat < 2 ||
      plan.half_millisecond < 0) {
    throw std::invalid_argument("the lengths of the checks are too short");
  }
  return plan;
}

}  // namespace

Inspection::Inspection(const CheckPlan& plan, std::size_t channels)
    : plan_(checked_plan(plan)),
      piece_(plan.cell *
             std::clamp<std::int64_t>(piece_frames / plan.cell, 1, most_cells_per_piece)),
      evidence_(channels, Evidence(plan)),
      held_(channels) {
  if (channels == 0) throw std::invalid_argument("the input is empty: it has no channels");
}

/// From the held frames and the new ones, with NaN beyond them.
void Inspection::read(const Frames& frames, std::size_t channel, std::int64_t start,
                      std::span<float> out) const {
  const std::vector<float>& held = held_[channel];
  const std::int64_t held_from = received_ - static_cast<std::int64_t>(held.size());
  const auto place = [&](std::int64_t position) {
    return std::clamp<std::int64_t>(position - start, 0, static_cast<std::int64_t>(out.size()));
  };
  const std::int64_t old = place(held_from), fresh = place(received_);
  const std::int64_t end = place(received_ + frames.count);
  std::fill(out.begin(), out.begin() + old, std::numeric_limits<float>::quiet_NaN());
  if (old < fresh) std::copy_n(held.data() + (start + old - held_from), fresh - old, &out[old]);
  if (fresh < end) {
    load_narrow(frames.channels[channel], frames.first + start + fresh - received_,
                out.subspan(fresh, end - fresh));
  }
  std::fill(out.begin() + end, out.end(), std::numeric_limits<float>::quiet_NaN());
}

void Inspection::note_until(std::int64_t stop, const Frames& frames, const Execution& execution) {
  const std::size_t channels = evidence_.size();
  const std::int64_t margin = plan_.margin();
  const std::int64_t length =
      piece_ * std::max<std::int64_t>(pieces_per_task / static_cast<std::int64_t>(channels), 1);
  std::mutex mutex;  // guards the evidence, whose floors only save work
  const auto work = [&](std::size_t task, std::size_t) -> Commit {
    const FloatMode mode(Underflow::flush);
    std::vector<Notes> notes;
    notes.reserve(channels);
    {
      const std::scoped_lock lock(mutex);
      for (const Evidence& known : evidence_) notes.emplace_back(plan_, known.floors());
    }
    for (Notes& own : notes) own.cells.reserve(length / plan_.cell);
    std::vector<float> room(piece_ + 2 * margin);
    const std::int64_t first = noted_ + static_cast<std::int64_t>(task) * length;
    for (std::int64_t start = first; start < std::min(first + length, stop); start += piece_) {
      const std::int64_t size = std::min(piece_, stop - start);
      for (std::size_t channel = 0; channel < channels; ++channel) {
        read(frames, channel, start - margin, std::span(room).first(size + 2 * margin));
        notes[channel].add(std::span(room).subspan(margin, size), start);
      }
    }
    return [&, notes = std::move(notes)] {
      const std::scoped_lock lock(mutex);
      for (std::size_t channel = 0; channel < channels; ++channel) {
        evidence_[channel].add(notes[channel]);
      }
    };
  };
  run_in_order(static_cast<std::size_t>((stop - noted_ + length - 1) / length), execution, work);
  noted_ = stop;
}

void Inspection::add(const Frames& frames, std::int64_t position, const Execution& execution) {
  if (frames.channels.size() != evidence_.size() || position < received_) {
    throw std::invalid_argument("the checks need the same channels throughout, in time order");
  }
  if (position > received_) {
    interrupt();
    noted_ = received_ = position;
  }
  const FloatMode mode(Underflow::flush);
  const std::int64_t end = position + frames.count, margin = plan_.margin();
  const std::int64_t pieces = std::max<std::int64_t>(end - margin - noted_, 0) / piece_;
  note_until(noted_ + pieces * piece_, frames, execution);
  for (std::size_t channel = 0; channel < held_.size(); ++channel) {
    std::vector<float> kept(end - noted_ + margin);
    read(frames, channel, noted_ - margin, kept);
    held_[channel] = std::move(kept);
  }
  received_ = end;
}

void Inspection::interrupt() {
  note_until(received_, {}, {1, {}});
  for (std::vector<float>& held : held_) held.clear();
  for (Evidence& evidence : evidence_) evidence.interrupt();
}

}  // namespace vibshock::detail
