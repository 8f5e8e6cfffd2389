// Gathers a feed's outputs into long stretches of doubles, which a filter bank can share among
// threads in its own way. Slabs lie at fixed positions, however the frames arrive.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "feed/feed.hpp"

namespace vibshock::detail {

/// A row of doubles per signal, left uninitialised.
class SignalRows {
 public:
  SignalRows(std::size_t rows, std::int64_t length)
      : length_(static_cast<std::size_t>(length)), values_(new double[rows * length_]) {}

  double* operator[](std::size_t row) const { return values_.get() + row * length_; }

 private:
  std::size_t length_;
  std::unique_ptr<double[]> values_;
};

class Slab {
 public:
  /// Is given the slab's position, from the first frame, and its length. It may overwrite the rows.
  using Use = std::function<void(std::int64_t, std::int64_t)>;

  /// For `frames` frames in all. Outputs are left as stored, without their gains.
  Slab(Feed feed, std::int64_t frames);

  /// Calls `use` for each slab that the frames complete. Refuses samples that are not finite.
  void add(const Frames& frames, const Execution& execution, const Use& use);
  /// Throws unless all frames have come.
  void require_complete() const;

  [[nodiscard]] const Feed& feed() const { return feed_; }
  [[nodiscard]] std::int64_t frames() const { return frames_; }
  [[nodiscard]] std::int64_t capacity() const { return capacity_; }
  [[nodiscard]] const SignalRows& rows() const { return rows_; }
  /// The greatest magnitude so far.
  [[nodiscard]] double peak(std::size_t output) const { return peaks_[output]; }

 private:
  class Writer;

  Feed feed_;
  std::int64_t frames_, capacity_;
  std::int64_t position_ = 0, filled_ = 0;
  SignalRows rows_;
  std::vector<double> peaks_;
};

/// Throws for a result of finite samples that is not finite itself.
double checked_for_overflow(double value);

}  // namespace vibshock::detail
