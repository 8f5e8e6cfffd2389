#include "window_stream.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "render.hpp"

namespace vibshock::detail {
namespace {

Conditioning axes_of(Conditioning conditioning) {
  conditioning.axes = true;
  conditioning.vector = false;
  return conditioning;
}

/// Whole tasks where they fit in 32 MB, so that a filter gives the same bits as in one go.
std::int64_t piece_frames(std::size_t channels) {
  const std::int64_t fitting = (std::int64_t{1} << 22) / static_cast<std::int64_t>(channels);
  const auto tasks = std::bit_floor(static_cast<std::uint64_t>(fitting / task_frames));
  return tasks > 0 ? std::min<std::int64_t>(static_cast<std::int64_t>(tasks), 8) * task_frames
                   : std::max<std::int64_t>(fitting, 1);
}

}  // namespace

WindowStream::WindowStream(const Request& request, const Feed& feed, bool remove_mean,
                           std::int64_t window, std::int64_t hop)
    : feed_(axes_of(feed.conditioning())),
      window_(window),
      hop_(hop),
      buffers_(feed.conditioning().channels) {
  if (window < 1 || hop < 1) throw std::invalid_argument("window and hop must be at least 1");
  job_.request = request;
  job_.remove_mean = remove_mean;
  job_.conditioning.gains = feed.conditioning().gains;
  job_.conditioning.axes = feed.conditioning().axes;
  job_.conditioning.vector = feed.conditioning().vector;
}

std::vector<Metrics> WindowStream::add(const Frames& frames, const Execution& execution) {
  std::vector<Metrics> results;
  const std::int64_t most = piece_frames(buffers_.size());
  for (std::int64_t start = 0; start < frames.count; start += most) {
    const Frames piece = frames.slice(start, std::min(most, frames.count - start));
    const auto size = static_cast<std::size_t>(held_ + piece.count);
    std::vector<double*> ends;
    std::vector<Samples> channels;
    for (std::vector<double>& buffer : buffers_) {
      if (buffer.size() < size) {
        buffer.reserve(static_cast<std::size_t>(window_ + most));
        buffer.resize(size);
      }
      ends.push_back(buffer.data() + held_);
      channels.emplace_back(buffer.data(), size);
    }
    render(feed_, piece, ends, execution, false);
    held_ += piece.count;

    if (const std::int64_t windows = window_count(held_ - next_start_, window_, hop_);
        windows > 0) {
      try {
        const auto found = analyze_windows(job_, {channels, next_start_, held_ - next_start_},
                                           window_, hop_, execution);
        results.insert(results.end(), found.begin(), found.end());
      } catch (const NonFiniteSample& error) {
        throw NonFiniteSample(error.channel(),
                              feed_.position() - held_ + next_start_ + error.index());
      }
      next_start_ += windows * hop_;
    }
    const std::int64_t spent = std::min(next_start_, held_);
    for (std::vector<double>& buffer : buffers_) {
      if (spent > 0) std::copy(buffer.begin() + spent, buffer.begin() + held_, buffer.begin());
    }
    held_ -= spent;
    next_start_ -= spent;
  }
  return results;
}

}  // namespace vibshock::detail
