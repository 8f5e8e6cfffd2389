// The settings that the metrics, the accumulator and the filter share.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <numbers>
#include <vector>

namespace vibshock {

/// The share of the energy at which a harmonic signal has an index of 1.
inline constexpr double harmonic_threshold = 0.5 - std::numbers::inv_pi;

enum class NanPolicy : std::uint8_t { raise, omit };

/// A second-order section in SciPy's order: b0, b1, b2, a0, a1, a2.
using Section = std::array<double, 6>;

struct Weighting {
  std::vector<Section> sections;  // none: no filter
  /// From this many first samples (2^21 at most) the filter finds the state in which the signal
  /// would have left it, so that neither an offset nor a running signal makes a false shock. The
  /// functions of weighting.hpp set it; 0 starts the filter at rest.
  std::int64_t lead_in = 0;
};

/// Results have the same bits for any number of threads.
struct Execution {
  /// 0 takes VIBSHOCK_NUM_THREADS, then OMP_NUM_THREADS, then the CPU affinity.
  int threads = 0;
  /// Called often on the calling thread during long work. What it throws ends the work.
  std::function<void()> poll;
};

struct Options {
  double threshold = harmonic_threshold;
  double k = 2.0;
  bool remove_mean = false;
  /// Take the channels as the axes of one sensor and analyse the length of their vector.
  bool vector = false;
  NanPolicy nan_policy = NanPolicy::raise;
  Weighting weighting;
  /// From stored values to the unit, one per channel; none for ones.
  std::vector<double> gains = {};  // NOLINT(readability-redundant-member-init): it may be left out
  /// With `vector`, give a result for each axis too. The vector's comes after them.
  bool keep_axes = false;
};

}  // namespace vibshock
