// A cascade of second-order sections for one channel, run in float64 with SIMD.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "vibshock/options.hpp"
#include "vibshock/samples.hpp"

namespace vibshock {

/// The output is within 1e-6 of its RMS of a plain serial filter, however the input is cut into
/// blocks. It may replace an input of contiguous doubles, but overlap it in no other way. Use the
/// filter from one thread at a time.
class SosFilter {
 public:
  /// Starts in the steady state of a constant input `level`. Unstable sections are refused.
  explicit SosFilter(std::span<const Section> sections, double level = 0.0);
  SosFilter(const SosFilter& other);
  SosFilter(SosFilter&& other) noexcept;
  SosFilter& operator=(const SosFilter& other);
  SosFilter& operator=(SosFilter&& other) noexcept;
  ~SosFilter();

  /// Filters into `output`, of the same length, on the calling thread and without allocating or
  /// locking. A refused block throws and leaves the state as it was.
  void update(const Samples& input, std::span<double> output);
  /// Spreads a long block over threads, which allocates.
  void update(const Samples& input, std::span<double> output, const Execution& execution);

  void reset(double level = 0.0);
  /// Starts anew as a `Weighting` does, from the first samples of a signal, which are still to be
  /// given to `update`. It looks at the `most` first: pass the weighting's `lead_in`. Allocates.
  void start(const Samples& lead_in, std::int64_t most);
  /// The same, from at most 2^18 samples.
  void start(const Samples& lead_in);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace vibshock
