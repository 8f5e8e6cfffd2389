// Runs the passes after the first over only the cells that a plan needs. A filter resumes in the
// state that it had there, and so gives the same bits again.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "selection/scan.hpp"

namespace vibshock::detail {

class Rereader {
 public:
  /// Told of each piece of the first pass. Returns where `scan` is to leave the filter's states.
  std::span<double> note(const Layout& layout, const Feed& feed, std::int64_t frames);
  /// If not, later passes need all the frames, in the pieces of the first.
  [[nodiscard]] bool can_jump(const Layout& layout) const { return layout.cell > 0 && in_step_; }

  /// Scans those of the frames from `position` that lie in `reads`. `feed` is any of this analysis.
  void scan(const Plan& plan, std::span<const Span> reads, const Feed& feed, std::int64_t position,
            const Frames& frames, const Execution& execution, Tally& tally);

 private:
  [[nodiscard]] Feed resume(const Layout& layout, const Feed& feed, std::int64_t position) const;

  std::vector<double> states_;  // at the start of each cell
  std::optional<Feed> within_cell_;
  bool in_step_ = true;
};

/// The whole cells that the spans touch, with neighbours joined.
std::vector<Span> cells_of(const Layout& layout, std::span<const Span> spans);

}  // namespace vibshock::detail
