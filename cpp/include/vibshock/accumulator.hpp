// The shock metrics of a live stream, in one pass and fixed memory.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "vibshock/metrics.hpp"

namespace vibshock {

namespace detail {
class LiveAnalysis;
}

struct Bounds {
  double low, high;
};

/// One pass cannot give the cumulative energy exactly: `vsi_energy`, `vsl_energy`, `n_low` and
/// `n_high` are estimates, and the bounds always hold the exact values. The rest is as accurate as
/// in `analyze`.
struct StreamMetrics {
  Metrics metrics;
  Bounds vsi_energy_bounds, vsl_energy_bounds;
};

/// Holds about 0.5 MB per channel, plus a weighting's lead-in. Use it from one thread at a time.
class Accumulator {
 public:
  /// `options.remove_mean` needs two passes and is refused.
  explicit Accumulator(const Options& options = {}, std::size_t channels = 1);
  Accumulator(const Accumulator& other);
  Accumulator(Accumulator&& other) noexcept;
  Accumulator& operator=(const Accumulator& other);
  Accumulator& operator=(Accumulator&& other) noexcept;
  ~Accumulator();

  /// Adds samples on the calling thread, without allocating or locking. A refused block throws and
  /// leaves the state as it was.
  void update(const Samples& samples);
  void update_channels(std::span<const Samples> channels);
  /// Spreads a long block over threads, which allocates.
  void update_channels(std::span<const Samples> channels, const Execution& execution);

  /// Adds what another accumulator of the same settings has seen.
  void merge(const Accumulator& other);
  void reset();

  /// Takes about 0.1 ms and allocates. With `options.vector` there is only result 0, or with
  /// `keep_axes` too, the vector follows the axes. Any other number throws std::out_of_range.
  [[nodiscard]] StreamMetrics result(std::size_t channel = 0) const;

 private:
  std::unique_ptr<detail::LiveAnalysis> analysis_;
};

}  // namespace vibshock
