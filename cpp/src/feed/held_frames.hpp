// The conditioned samples of some channels, kept until the windows that need them are done.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "base/archive.hpp"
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

  template <class Archive>
  void fields(Archive& archive) {
    bool is_wide = rows_.index() == 1;
    archive(is_wide, count_);
    Loader::require(count_ >= 0 && count_ <= most_);
    if (is_wide) widen();
    const auto transfer = [&](auto& rows) {
      for (auto& row : rows) {
        if constexpr (!Archive::loading) row.resize(static_cast<std::size_t>(count_));
        archive(row);
        Loader::require(std::ssize(row) == count_);
      }
    };
    std::visit(transfer, rows_);
  }

 private:
  template <class T>
  using Rows = std::vector<std::vector<T>>;

  void widen();

  std::int64_t most_, count_ = 0;
  std::variant<Rows<float>, Rows<double>> rows_;
};

}  // namespace vibshock::detail
