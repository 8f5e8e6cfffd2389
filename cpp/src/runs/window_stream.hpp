// Metrics per window of signals that arrive in chunks. It holds one window and one piece of input.
#pragma once

#include <cstdint>
#include <vector>

#include "feed/held_frames.hpp"
#include "runs/in_memory.hpp"

namespace vibshock::detail {

class WindowStream {
 public:
  /// `remove_mean` takes out each window's own mean.
  WindowStream(const Request& request, const Feed& feed, bool remove_mean, std::int64_t window,
               std::int64_t hop);

  /// The outputs of each window that these frames complete.
  std::vector<Metrics> add(const Frames& frames, const Execution& execution);

  [[nodiscard]] const Feed& feed() const { return feed_; }

 private:
  void hold(const Frames& frames, const Execution& execution, std::vector<Metrics>& results);
  /// `position` is that of the first frame.
  void analyze(const Frames& frames, std::int64_t position, const Execution& execution,
               std::vector<Metrics>& results) const;

  Job job_;
  Feed feed_;  // gives the axes; the vector is formed per window, after its means are removed
  std::int64_t window_, hop_, piece_frames_;
  std::int64_t next_start_ = 0;  // of the next window, from the first held frame
  HeldFrames held_;
};

}  // namespace vibshock::detail
