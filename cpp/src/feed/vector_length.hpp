// The length of the vector of some axes, at any scale.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "base/block.hpp"
#include "base/dispatch.hpp"
#include "base/numeric.hpp"

namespace vibshock::detail {

/// The axes are of one type. A frame that is not finite gets such a length, and changes no other.
inline void vector_lengths(std::span<const Block> axes, std::span<const double> gains,
                           double* out) {
  const int exponent =
      exponent_for(kernels().magnitude(axes.data(), gains.data(), axes.size(), 1, out));
  if (exponent < 0) {
    kernels().magnitude(axes.data(), gains.data(), axes.size(), scale_for(exponent), out);
  }
  // To scale the block down by its peak would turn the other frames into zeros.
  for (std::size_t i = 0; exponent > 0 && i < axes[0].size; ++i) {
    if (out[i] > 0x1p-480 && out[i] <= largest_finite) continue;
    const auto component = [&](std::size_t axis) { return sample_at(axes[axis], i) * gains[axis]; };
    double peak = 0, power = 0;
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      peak = std::max(peak, std::abs(component(axis)));
    }
    const double scale = scale_for(exponent_for(peak));
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      power += (component(axis) * scale) * (component(axis) * scale);
    }
    out[i] = std::sqrt(power) / scale;
  }
}

}  // namespace vibshock::detail
