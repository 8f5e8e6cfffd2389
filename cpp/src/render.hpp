// Writes the outputs of a feed, times their gains, to arrays.
#pragma once

#include <span>

#include "feed.hpp"

namespace vibshock::detail {

class RenderSink final : public Sink {
 public:
  /// The arrays begin at the feed's present position. Only a filter refuses non-finite samples.
  RenderSink(const Feed& feed, std::span<double* const> arrays, bool apply_gains = true)
      : feed_(feed), arrays_(arrays), origin_(feed.position()), apply_gains_(apply_gains) {}

  bool add(std::size_t output, const Block& block, std::int64_t position, double* buffer) override;

 private:
  const Feed& feed_;
  std::span<double* const> arrays_;
  std::int64_t origin_;
  bool apply_gains_;
};

void render(Feed& feed, const Frames& frames, std::span<double* const> arrays,
            const Execution& execution, bool apply_gains = true);

}  // namespace vibshock::detail
