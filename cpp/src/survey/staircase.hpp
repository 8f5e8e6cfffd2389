// The least-squares line through the running energy W, for the energy step.
//
// It follows D = W - (mean power) * t, which has the same residuals. D stays small where W grows
// without limit, so a long record loses no digits.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/block.hpp"
#include "base/numeric.hpp"

namespace vibshock::detail {

class Staircase {
 public:
  /// Samples are taken in units of `rms`. `buffer` has room for a block, and may be the block's.
  void add(const Block& block, double rms, double* buffer) {
    if (block.size == 0 || rms == 0) return;
    double running = 0, sum = 0;
    for (std::size_t i = 0; i < block.size; ++i) {
      const double a = sample_at(block, i) / rms;
      running += a * a - 1;
      buffer[i] = running;
      sum += running;
    }
    Staircase part;
    part.count_ = real(block.size);
    part.end_.high = running;
    part.mean_ = sum / part.count_;
    for (std::size_t i = 0; i < block.size; ++i) {
      const double deviation = buffer[i] - part.mean_;
      part.squares_ += deviation * deviation;
      part.products_ += deviation * (real(i) - (part.count_ - 1) / 2);
    }
    append(part);
  }

  void append(const Staircase& later) {
    if (later.count_ == 0) return;
    const double total = count_ + later.count_, weight = count_ * later.count_ / total;
    const double gap = end_.value() + later.mean_ - mean_;
    squares_ += later.squares_ + weight * gap * gap;
    products_ += later.products_ + weight * gap * total / 2;
    mean_ += gap * later.count_ / total;
    end_.add(later.end_);
    count_ = total;
  }

  /// sqrt(12 MSE), in units of rms² times the sampling interval.
  [[nodiscard]] double step() const {
    if (count_ < 3) return 0;
    const double explained = products_ * products_ / (count_ * (count_ * count_ - 1) / 12);
    return std::sqrt(12 * std::max(0.0, squares_ - explained) / count_);
  }

 private:
  double count_ = 0;
  Sum end_;
  double mean_ = 0, squares_ = 0, products_ = 0;  // of D, D² and D t, about their means
};

}  // namespace vibshock::detail
