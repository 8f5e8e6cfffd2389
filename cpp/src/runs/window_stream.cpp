#include "runs/window_stream.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <string>

#include "base/float_mode.hpp"

namespace vibshock::detail {
namespace {

constexpr std::int64_t longest_window = std::int64_t{1} << 30;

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
                           std::int64_t window, std::int64_t hop, std::int64_t lead_in)
    : input_(axes_of(feed.conditioning()), lead_in),
      window_(window),
      hop_(std::min(hop, std::int64_t{1} << 61)),
      piece_frames_(piece_frames(feed.conditioning().channels)),
      held_(feed.conditioning().channels, std::min(window, longest_window) + piece_frames_) {
  if (window < 1 || hop < 1) throw std::invalid_argument("window and hop must be at least 1");
  if (window > longest_window) {
    throw std::invalid_argument("a stream's window is held in memory, and may have at most " +
                                std::to_string(longest_window) + " samples, got " +
                                std::to_string(window));
  }
  job_.request = request;
  job_.remove_mean = remove_mean;
  job_.conditioning.channels = feed.conditioning().channels;
  job_.conditioning.gains = feed.conditioning().gains;
  job_.conditioning.axes = feed.conditioning().axes;
  job_.conditioning.vector = feed.conditioning().vector;
}

WindowStream WindowStream::live(const Job& job, std::int64_t window, std::int64_t hop) {
  const Feed feed(job.conditioning);
  if (job.remove_mean && feed.filters() && feed.passes_offset()) refuse_live_mean();
  return {job.request, feed, job.remove_mean && !feed.filters(), window, hop, job.lead_in};
}

std::vector<Metrics> WindowStream::add(const Frames& frames, const Execution& execution) {
  feed().check(frames);
  std::vector<Metrics> results;
  input_.push(frames, [&](const Frames& ready) { take(ready, execution, results); });
  return results;
}

std::vector<Metrics> WindowStream::update(const Frames& frames, int threads) {
  const FloatMode mode(Underflow::gradual);
  feed().check(frames);
  if (!job_.request.omit_non_finite || feed().filters()) require_finite(frames.filled(), 0);
  return add(frames, {threads, {}});  // no poll, as an interruption would lose windows
}

std::vector<Metrics> WindowStream::flush() {
  const FloatMode mode(Underflow::gradual);
  std::vector<Metrics> results;
  input_.flush([&](const Frames& ready) { take(ready, {1, {}}, results); });
  return results;
}

void WindowStream::take(const Frames& frames, const Execution& execution,
                        std::vector<Metrics>& results) {
  const std::int64_t begun = window_count(held_.count() - next_start_, 1, hop_);
  const std::int64_t first_inner = next_start_ + begun * hop_ - held_.count();
  const std::int64_t inner = window_count(frames.count - first_inner, window_, hop_);
  if (inner == 0 || !feed().only_converts()) {
    hold(frames, execution, results);
    return;
  }
  // Windows that lie wholly within these frames are analysed in place, and the ends are held.
  const std::int64_t position = feed().position();
  if (begun > 0) {
    hold(frames.slice(0, std::max<std::int64_t>(first_inner - hop_ + window_, 0)), execution,
         results);
  }
  analyze(frames.slice(first_inner, frames.count - first_inner), position + first_inner, execution,
          results);
  const std::int64_t next = first_inner + inner * hop_, spent = std::min(next, frames.count);
  held_.drop(held_.count());
  next_start_ = next - spent;
  input_.feed().seek(position + spent);
  hold(frames.slice(spent, frames.count - spent), execution, results);
}

void WindowStream::hold(const Frames& frames, const Execution& execution,
                        std::vector<Metrics>& results) {
  for (std::int64_t start = 0; start < frames.count; start += piece_frames_) {
    held_.append(input_.feed(), frames.slice(start, std::min(piece_frames_, frames.count - start)),
                 execution);
    const std::int64_t ready = held_.count() - next_start_;
    if (const std::int64_t windows = window_count(ready, window_, hop_); windows > 0) {
      const std::vector<Samples> channels = held_.channels();
      analyze({channels, next_start_, ready}, feed().position() - ready, execution, results);
      next_start_ += windows * hop_;
    }
    const std::int64_t spent = std::min(next_start_, held_.count());
    held_.drop(spent);
    next_start_ -= spent;
  }
}

void WindowStream::analyze(const Frames& frames, std::int64_t position, const Execution& execution,
                           std::vector<Metrics>& results) const {
  const std::size_t first = results.size();
  const auto windows = static_cast<std::size_t>(window_count(frames.count, window_, hop_));
  results.resize(first + windows * outputs());
  try {
    analyze_windows(job_, frames, window_, hop_, execution,
                    [&](std::size_t row, const Outcome& outcome) {
                      results[first + row] = outcome.metrics(job_.request);
                    });
  } catch (const NonFiniteSample& error) {
    throw NonFiniteSample(error.channel(), position + error.index());
  }
}

}  // namespace vibshock::detail
