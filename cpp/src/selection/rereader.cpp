#include "selection/rereader.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "base/threads.hpp"

namespace vibshock::detail {

std::span<double> Rereader::note(const Layout& layout, const Feed& feed, std::int64_t frames) {
  if (layout.cell == 0 || !feed.filters()) return {};
  // The filter's rounding depends on where blocks and tasks begin.
  const auto unit = frames >= task_frames ? task_frames : static_cast<std::int64_t>(block_size);
  if ((feed.position() - layout.whole.start) % unit != 0) in_step_ = false;
  states_.resize((layout.cell_of(layout.whole.stop - 1) + 1) * feed.state().size());
  return states_;
}

Feed Rereader::resume(const Layout& layout, const Feed& feed, std::int64_t position) const {
  if (within_cell_ && within_cell_->position() == position &&
      layout.cell_at(position).start != position) {
    return *within_cell_;
  }
  Feed resumed = feed;
  resumed.ignore_clipping();
  resumed.seek(position);
  const std::size_t size = feed.state().size();
  resumed.skip(0, std::span(states_).subspan(layout.cell_of(position) * size, size));
  return resumed;
}

void Rereader::scan(const Plan& plan, std::span<const Span> reads, const Feed& feed,
                    std::int64_t position, const Frames& frames, const Execution& execution,
                    Tally& tally) {
  const Span given = {position, position + frames.count};
  std::vector<Span> pieces;
  for (const Span& read : spans_from(reads, position)) {
    if (read.start >= given.stop) break;
    for (Span rest = read.within(given); rest.frames() > 0; rest.start = pieces.back().stop) {
      pieces.push_back(plan.layout.cell_at(rest.start).within(rest));
    }
  }
  // Threads share out the pieces, or else the tasks of each.
  const bool by_piece = pieces.size() > 1 && plan.layout.cell <= task_frames && !is_wide(plan);
  const Execution serial = {1, {}};
  std::optional<Feed> last;
  const auto work = [&](std::size_t index, std::size_t) -> Commit {
    const Span piece = pieces[index];
    Feed own = resume(plan.layout, feed, piece.start);
    const auto part = std::make_shared<Tally>(plan);
    detail::scan(plan, own, frames.slice(piece.start - position, piece.frames()),
                 by_piece ? serial : execution, *part);
    if (index + 1 == pieces.size()) last = std::move(own);
    return [&tally, part] { tally.merge(std::move(*part)); };
  };
  run_in_order(pieces.size(), by_piece ? execution : Execution{1, execution.poll}, work);
  within_cell_ = std::move(last);
}

std::vector<Span> cells_of(const Layout& layout, std::span<const Span> spans) {
  std::vector<Span> cells;
  for (const Span& span : spans) {
    const Span own = {layout.cell_at(span.start).start, layout.cell_at(span.stop - 1).stop};
    if (cells.empty() || cells.back().stop < own.start) {
      cells.push_back(own);
    } else {
      cells.back().stop = own.stop;
    }
  }
  return cells;
}

}  // namespace vibshock::detail
