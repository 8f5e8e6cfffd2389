// The exact shock metrics of each window of a live stream.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "vibshock/metrics.hpp"

namespace vibshock {

struct WindowMetrics {
  std::int64_t start_sample;
  std::vector<Metrics> metrics;  // in the order of `analyze_channels`
};

/// A weighting runs on from window to window. It holds one window of samples, and its updates
/// allocate. Use it from one thread at a time.
class WindowAccumulator {
 public:
  /// Windows of `window` samples begin `hop` samples apart. `options.remove_mean` takes out each
  /// window's own mean; with a weighting that passes an offset it needs two passes and is refused.
  WindowAccumulator(std::int64_t window, std::int64_t hop, const Options& options = {},
                    std::size_t channels = 1);
  WindowAccumulator(const WindowAccumulator& other);
  WindowAccumulator(WindowAccumulator&& other) noexcept;
  WindowAccumulator& operator=(const WindowAccumulator& other);
  WindowAccumulator& operator=(WindowAccumulator&& other) noexcept;
  ~WindowAccumulator();

  /// The windows that the samples complete. Those within a weighting's lead-in come at its end. A
  /// refused block throws and leaves the state as it was.
  std::vector<WindowMetrics> update(const Samples& samples);
  std::vector<WindowMetrics> update_channels(std::span<const Samples> channels);
  /// The whole windows of a stream that has ended within the lead-in.
  std::vector<WindowMetrics> flush();

  void reset();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace vibshock
