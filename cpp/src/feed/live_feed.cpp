#include "feed/live_feed.hpp"

#include <cmath>
#include <utility>

#include "base/dispatch.hpp"
#include "sums/moment_sums.hpp"

namespace vibshock::detail {

LiveFeed::LiveFeed(Conditioning conditioning, std::int64_t lead_in)
    : feed_(std::move(conditioning)),
      lead_in_(feed_.filters() ? lead_in : 0),
      started_(lead_in_ == 0),
      samples_(feed_.conditioning().channels * static_cast<std::size_t>(lead_in_)),
      views_(feed_.conditioning().channels) {}

std::int64_t LiveFeed::hold(const Frames& frames) {
  const std::int64_t taken = std::min(frames.count, lead_in_ - held_);
  double buffer[block_size];
  for (std::size_t channel = 0; channel < views_.size(); ++channel) {
    for (std::int64_t start = 0; start < taken; start += block_size) {
      const auto size = std::min(block_size, static_cast<std::size_t>(taken - start));
      kernels().subtract(load(frames.channels[channel], frames.first + start, size, buffer), 0,
                         row(channel) + held_ + start);
    }
  }
  held_ += taken;
  return taken;
}

Frames LiveFeed::release() {
  const auto count = static_cast<std::size_t>(held_);
  for (std::size_t channel = 0; channel < views_.size(); ++channel) {
    views_[channel] = Samples(row(channel), count);
    MomentSums sums;
    for (std::size_t i = 0; i < count; i += block_size) {
      (void)sums.add(block_of(row(channel) + i, std::min(block_size, count - i)));
    }
    feed_.set_level(channel, std::ldexp(sums.mean.value(), sums.exponent));
  }
  started_ = true;
  return {views_, 0, std::exchange(held_, 0)};
}

}  // namespace vibshock::detail
