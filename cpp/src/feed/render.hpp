// Writes the outputs of a feed, times their gains, to arrays.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <type_traits>

#include "base/dispatch.hpp"
#include "feed/feed.hpp"

namespace vibshock::detail {

/// T is double, or float for a feed that gives floats.
template <class T>
class RenderSink final : public Sink {
 public:
  /// The arrays begin at the feed's present position. It refuses only what a filter cannot pass.
  RenderSink(const Feed& feed, std::span<T* const> arrays, bool apply_gains = true)
      : feed_(feed), arrays_(arrays), origin_(feed.position()), apply_gains_(apply_gains) {}

  bool add(std::size_t output, const Block& block, std::int64_t position, double*) override {
    // A filter never recovers from a non-finite sample, so the last output shows any.
    if (!feed_.passes_gaps() && !std::isfinite(sample_at(block, block.size - 1))) return false;
    T* out = place_of(output, position);
    if constexpr (std::is_same_v<T, float>) {
      std::copy_n(static_cast<const float*>(block.data), block.size, out);
    } else if (block.data != out) {
      kernels().subtract(block, 0, out);
    }
    if (const auto gain = static_cast<T>(feed_.gain(output)); apply_gains_ && gain != 1) {
      std::for_each(out, out + block.size, [gain](T& value) { value *= gain; });
    }
    return true;
  }

  double* destination(std::size_t output, std::int64_t position) override {
    if constexpr (std::is_same_v<T, double>) return place_of(output, position);
    return nullptr;
  }

 private:
  [[nodiscard]] T* place_of(std::size_t output, std::int64_t position) const {
    return arrays_[output] + (position - origin_);
  }

  const Feed& feed_;
  std::span<T* const> arrays_;
  std::int64_t origin_;
  bool apply_gains_;
};

/// Into arrays that hold nothing yet.
inline void render_new(Feed& feed, const Frames& frames, std::span<double* const> arrays,
                       const Execution& execution) {
  feed.run(frames, execution, 1, [&](const Task& task) {
    // A task ends in the huge page where the next begins. If both reach it at once, the system
    // clears a page for each, so the earlier task touches it first.
    const std::int64_t last = task.position - feed.position() + task.frames - 1;
    for (double* array : arrays.subspan(task.first_output, task.outputs)) array[last] = 0;
    return std::make_unique<RenderSink<double>>(feed, arrays);
  });
}

}  // namespace vibshock::detail
