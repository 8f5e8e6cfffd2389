// Shocks: runs of samples at or above a level, joined while less than a gap lies between them.
#pragma once

#include <cstdint>
#include <vector>

#include "simd/kernels.hpp"

namespace vibshock::detail {

struct Shock {
  std::int64_t first, last, peak_position;
  double peak;
};

class ShockList {
 public:
  ShockList() = default;
  /// `gap` samples below the level part two shocks. With `largest` above 0, only that many of the
  /// largest are kept, while all are counted.
  ShockList(double level, std::int64_t gap, std::size_t largest)
      : level_(level), gap_(gap), largest_(largest) {}

  void add(const Block& block, double block_peak, std::int64_t position);
  void append(const ShockList& later);

  /// In time order.
  [[nodiscard]] std::vector<Shock> kept() const;
  [[nodiscard]] std::int64_t count() const { return count_; }
  [[nodiscard]] std::int64_t total_width() const { return total_width_; }
  /// The samples from the first shock's peak to the last one's.
  [[nodiscard]] std::int64_t span() const;

 private:
  [[nodiscard]] bool continues(std::int64_t position) const {
    return !shocks_.empty() && position - shocks_.back().last <= gap_;
  }
  void include(const Shock& shock);

  double level_ = 0;
  std::int64_t gap_ = 1;
  std::size_t largest_ = 0;
  std::vector<Shock> shocks_;  // the first and the last are always here
  std::int64_t count_ = 0, total_width_ = 0;
};

}  // namespace vibshock::detail
