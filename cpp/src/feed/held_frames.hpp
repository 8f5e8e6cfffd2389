// The conditioned samples of some channels, kept until the windows that need them are done.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "feed/feed.hpp"

namespace vibshock::detail {

/// Holds floats for as long as they are exact, since floats are analysed twice as fast.
class HeldFrames {
 public:
  /// Makes room for `most` frames when the first come.
  HeldFrames(std::size_t channels, std::int64_t most) : most_(most), rows_(Rows<float>(channels)) {}

  /// Adds the feed's axes for its next frames, without their gains.
  void append(Feed& feed, const Frames& frames, const Execution& execution);
  /// Forgets that many of the earliest.
  void drop(std::int64_t count);

  [[nodiscard]] std::int64_t count() const { return count_; }
  /// Valid until the next change.
  [[nodiscard]] std::vector<Samples> channels() const;

 private:
  template <class T>
  using Rows = std::vector<std::vector<T>>;

  void widen();

  std::int64_t most_, count_ = 0;
  std::variant<Rows<float>, Rows<double>> rows_;
};

}  // namespace vibshock::detail
