#include "render.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "dispatch.hpp"

namespace vibshock::detail {

bool RenderSink::add(std::size_t output, const Block& block, std::int64_t position, double*) {
  // A filter never recovers from a non-finite sample, so the last output shows any.
  if (feed_.filters() && !std::isfinite(sample_at(block, block.size - 1))) return false;
  double* out = arrays_[output] + (position - origin_);
  kernels().subtract(block, 0, out);
  if (const double gain = feed_.gain(output); apply_gains_ && gain != 1) {
    std::for_each(out, out + block.size, [gain](double& value) { value *= gain; });
  }
  return true;
}

void render(Feed& feed, const Frames& frames, std::span<double* const> arrays,
            const Execution& execution, bool apply_gains) {
  feed.run(frames, execution, 1,
           [&](const Task&) { return std::make_unique<RenderSink>(feed, arrays, apply_gains); });
}

}  // namespace vibshock::detail
