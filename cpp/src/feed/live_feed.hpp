// A feed for samples that come once. A filter's start is found from its lead-in, so the
// first samples are held back until all of that has come.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/archive.hpp"
#include "feed/feed.hpp"

namespace vibshock::detail {

[[noreturn]] void refuse_live_mean();

class LiveFeed {
 public:
  /// To know the `most` frames that can come saves memory.
  LiveFeed(Conditioning conditioning, std::int64_t lead_in, std::int64_t most = INT64_MAX);

  /// Forgets all frames.
  void reset();

  [[nodiscard]] Feed& feed() { return feed_; }
  [[nodiscard]] const Feed& feed() const { return feed_; }
  [[nodiscard]] std::int64_t lead_in() const { return lead_in_; }
  [[nodiscard]] std::int64_t held() const { return held_; }
  /// How many more frames it would hold before it starts.
  [[nodiscard]] std::int64_t lacking() const { return started_ ? 0 : row_size_ - held_; }
  /// How many frames a push of these would release.
  [[nodiscard]] std::int64_t released_by(const Frames& frames) const {
    return frames.count >= lacking() || !frames.fills.empty() ? held_ + frames.count : 0;
  }

  /// Calls `consume(frames)`, which runs the feed, for all that is ready. Does not allocate. While
  /// the feed is not started, the frames must be finite. Those with fills end the lead-in.
  void push(const Frames& frames, auto consume) {
    if (!started_ && !frames.fills.empty()) {
      const std::int64_t before = held_;
      hold(frames.filled());
      if (const Frames lead_in = release(); before > 0) consume(lead_in.slice(0, before));
    }
    const std::int64_t taken = started_ ? 0 : hold(frames);
    if (lacking() > 0) return;
    flush(consume);
    if (taken < frames.count) consume(frames.slice(taken, frames.count - taken));
  }

  /// Ends the lead-in early, with the samples that there are.
  void flush(auto consume) {
    if (held_ > 0) consume(release());
  }

  template <class Archive>
  void fields(Archive& archive) {
    std::vector<double> samples;
    for (std::size_t i = 0; i < views_.size() && !Archive::loading; ++i) {
      samples.insert(samples.end(), row(i), row(i) + held_);
    }
    const Feed shape = feed_;
    archive(feed_, started_, held_, samples);
    if constexpr (Archive::loading) {
      Loader::require(feed_.state().size() == shape.state().size() &&
                      feed_.clipped().size() == views_.size() &&
                      feed_.conditioning().levels.size() == views_.size() && held_ >= 0 &&
                      held_ <= row_size_ && std::ssize(samples) == held_ * std::ssize(views_));
      for (std::size_t i = 0; i < views_.size(); ++i) {
        std::copy_n(samples.begin() + static_cast<std::int64_t>(i) * held_, held_, row(i));
      }
    }
  }

 private:
  double* row(std::size_t channel) {
    return samples_.data() + channel * static_cast<std::size_t>(row_size_);
  }
  std::int64_t hold(const Frames& frames);
  Frames release();

  Feed feed_;
  std::int64_t lead_in_, row_size_, held_ = 0;
  bool started_;
  std::vector<double> samples_;
  std::vector<Samples> views_;
  Room room_;
};

}  // namespace vibshock::detail
