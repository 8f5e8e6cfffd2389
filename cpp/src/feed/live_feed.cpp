#include "feed/live_feed.hpp"

#include <stdexcept>
#include <utility>

#include "feed/past.hpp"

namespace vibshock::detail {

void refuse_live_mean() {
  throw std::invalid_argument(
      "a live stream cannot have its mean removed, which takes two passes: use a high-pass "
      "weighting");
}

LiveFeed::LiveFeed(Conditioning conditioning, std::int64_t lead_in, std::int64_t most)
    : feed_(std::move(conditioning)),
      lead_in_(feed_.filters() ? std::min(lead_in, longest_lead_in) : 0),
      row_size_(std::min(lead_in_, most)),
      started_(lead_in_ == 0),
      samples_(feed_.conditioning().channels * static_cast<std::size_t>(row_size_)),
      views_(feed_.conditioning().channels),
      room_(static_cast<std::size_t>(lead_in_)) {}

void LiveFeed::reset() {
  feed_.restart();
  held_ = 0;
  started_ = lead_in_ == 0;
}

std::int64_t LiveFeed::hold(const Frames& frames) {
  const std::int64_t taken = std::min(frames.count, row_size_ - held_);
  for (std::size_t channel = 0; channel < views_.size(); ++channel) {
    load_wide(frames.channels[channel], frames.first,
              {row(channel) + held_, static_cast<std::size_t>(taken)});
  }
  held_ += taken;
  return taken;
}

Frames LiveFeed::release() {
  for (std::size_t channel = 0; channel < views_.size(); ++channel) {
    views_[channel] = Samples(row(channel), static_cast<std::size_t>(held_));
  }
  const Frames lead_in = {views_, 0, std::exchange(held_, 0)};
  feed_.start(lead_in, room_.values());
  started_ = true;
  return lead_in;
}

}  // namespace vibshock::detail
