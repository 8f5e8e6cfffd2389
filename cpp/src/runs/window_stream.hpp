// Metrics per window of signals that arrive in chunks. It holds one window and one piece of input.
#pragma once

#include <cstdint>
#include <vector>

#include "feed/held_frames.hpp"
#include "feed/live_feed.hpp"
#include "runs/in_memory.hpp"

namespace vibshock::detail {

class WindowStream {
 public:
  /// `remove_mean` takes out each window's own mean. With a `lead_in`, the stream finds the
  /// filter's start itself, and holds that many frames back.
  WindowStream(const Request& request, const Feed& feed, bool remove_mean, std::int64_t window,
               std::int64_t hop, std::int64_t lead_in = 0);

  /// For a live stream. The job's conditioning has its channel count.
  static WindowStream live(const Job& job, std::int64_t window, std::int64_t hop);

  /// The outputs of each window that these frames complete.
  std::vector<Metrics> add(const Frames& frames, const Execution& execution);
  /// The same for a live stream, which is checked first: a refused block leaves the state as it
  /// was, and the error counts samples from its start.
  std::vector<Metrics> update(const Frames& frames, int threads);
  /// Ends the lead-in early, and gives the windows that were waiting for it.
  std::vector<Metrics> flush();

  [[nodiscard]] const Feed& feed() const { return input_.feed(); }
  [[nodiscard]] std::size_t outputs() const { return job_.conditioning.outputs(); }
  /// The first frame of the next window to be given.
  [[nodiscard]] std::int64_t next_window() const {
    return feed().position() - held_.count() + next_start_;
  }

  /// Users keep these bytes in pickles: a change needs a new format version and a migration.
  void fields(auto& archive) {
    archive(input_, next_start_, held_);
    Loader::require(next_start_ >= 0);
  }

 private:
  void take(const Frames& frames, const Execution& execution, std::vector<Metrics>& results);
  void hold(const Frames& frames, const Execution& execution, std::vector<Metrics>& results);
  /// `position` is that of the first frame.
  void analyze(const Frames& frames, std::int64_t position, const Execution& execution,
               std::vector<Metrics>& results) const;

  Job job_;
  LiveFeed input_;  // gives the axes; the vector is formed per window, after its means are removed
  std::int64_t window_, hop_, piece_frames_;
  std::int64_t next_start_ = 0;  // of the next window, from the first held frame
  HeldFrames held_;
};

}  // namespace vibshock::detail
