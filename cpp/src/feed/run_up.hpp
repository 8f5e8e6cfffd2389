// Brings a feed to the state that its filter has at some frame of a recording, from the frames
// just ahead of that one. They are read once, so they may come from a pipe.
#pragma once

#include <cstdint>

#include "feed/live_feed.hpp"

namespace vibshock::detail {

class RunUp {
 public:
  /// It will be given the `ahead` frames before the wanted one, and at most `most` in all. A filter
  /// cannot cross a gap that is not filled, and starts anew behind the last of those ahead.
  RunUp(const Conditioning& conditioning, std::int64_t lead_in, std::int64_t ahead,
        std::int64_t most);

  void add(const Frames& stored, const Execution& execution);
  /// How many more frames it can use.
  [[nodiscard]] std::int64_t wanted() const;
  /// A feed whose position 0 is the wanted frame.
  Feed finish();

 private:
  void pass(const Frames& ready, const Execution& execution);

  LiveFeed input_;
  std::int64_t unseen_;    // of the frames ahead
  std::int64_t distance_;  // from where the filter starts to the wanted frame
  bool has_met_gap_ = false;
};

}  // namespace vibshock::detail
