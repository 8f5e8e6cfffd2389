// What the checks of a measurement take from a few milliseconds of one channel. They need no more
// digits than floats have. Plain data only, as in kernels.hpp.
#pragma once

#include <cstddef>

namespace vibshock::detail {

struct CellRange {
  float minimum, maximum;
  float sum;  // not finite if a sample is not
};

struct CellPowers {
  std::size_t count;
  double sums[5];  // of the powers from 2 to 6
};

/// How many samples have a value, and how many of those follow one or two more of it.
struct Repeats {
  std::size_t count, seconds, thirds;
  float next;  // the nearest value further inside, or minus infinity
};

/// Kernels may read two samples ahead of `x` and one after its end.
struct CellKernels {
  static constexpr std::size_t run = 16;

  CellRange (*range)(const float* x, std::size_t size);
  /// Of (x - centre) * scale.
  CellPowers (*powers)(const float* x, std::size_t size, float centre, float scale);
  /// The same for a sixth of the samples, in short runs.
  CellPowers (*some_powers)(const float* x, std::size_t size, float centre, float scale);
  /// The same for all, after smoothing by [1 2 1] / 4. It sums only the powers 4 and 6.
  CellPowers (*smoothed_powers)(const float* x, std::size_t size, float centre, float scale);
  /// `value` and `next` are samples times `sign`.
  Repeats (*repeats)(const float* x, std::size_t size, float value, float sign);
  /// The first place of a value, or the size.
  std::size_t (*find)(const float* x, std::size_t size, float value);
};

}  // namespace vibshock::detail
