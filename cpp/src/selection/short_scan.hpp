// The exact analysis of signals so short that they stay in the cache. With the total known and the
// samples still at hand, it needs no plan, no random sample and no second pass.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "feed/feed.hpp"
#include "selection/outcome.hpp"

namespace vibshock::detail {

/// `capacity` is for the samples that may be held of each output.
inline bool is_short(const Request& request, std::int64_t frames, std::uint64_t capacity) {
  return frames > 0 && frames <= task_frames && request.deviations == 0 &&
         static_cast<std::uint64_t>(frames) <= capacity;
}

/// One for each of the feed's outputs, without samples.
std::vector<Outcome> blank_outcomes(const Request& request, const Feed& feed);

/// Takes whole signals, as often as a feed gives them from the task's position. Its sums have the
/// bits that those of a planned pass would have.
class ShortScan final : public Sink {
 public:
  /// Fills in the task's own of the outcomes.
  ShortScan(const Request& request, const Feed& feed, const Task& task,
            std::span<Outcome> outcomes);

  /// From now on, the outcomes have their sums before the samples come.
  void rely_on_summaries() { takes_sums_ = false; }

  bool add(std::size_t output, const Block& block, std::int64_t position, double* buffer) override;
  [[nodiscard]] bool takes_any_order() const override { return true; }

 private:
  Block hold(std::size_t output, const Block& block, std::size_t offset);

  const Request& request_;
  Task task_;
  std::span<Outcome> outcomes_;
  bool may_omit_, takes_sums_ = true;
  std::size_t frames_;
  // Pages that are never written take no memory.
  Room held_, candidates_;
};

}  // namespace vibshock::detail
