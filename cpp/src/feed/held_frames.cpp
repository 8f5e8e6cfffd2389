#include "feed/held_frames.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "feed/render.hpp"

namespace vibshock::detail {

void HeldFrames::append(Feed& feed, const Frames& frames, const Execution& execution) {
  if (!feed.gives_floats(frames)) widen();
  const auto size = static_cast<std::size_t>(count_ + frames.count);
  const auto fill = [&]<class T>(Rows<T>& rows) {
    std::vector<T*> ends;
    for (std::vector<T>& row : rows) {
      row.reserve(static_cast<std::size_t>(most_));
      row.resize(std::max(row.size(), size));
      ends.push_back(row.data() + count_);
    }
    feed.run(frames, execution, 1,
             [&](const Task&) { return std::make_unique<RenderSink<T>>(feed, ends, false); });
  };
  std::visit(fill, rows_);
  count_ += frames.count;
}

void HeldFrames::widen() {
  const auto* narrow = std::get_if<Rows<float>>(&rows_);
  if (narrow == nullptr) return;
  Rows<double> wide;
  for (const std::vector<float>& row : *narrow) {
    wide.emplace_back(row.begin(), row.begin() + std::min<std::int64_t>(count_, std::ssize(row)));
  }
  rows_ = std::move(wide);
}

void HeldFrames::drop(std::int64_t count) {
  if (count == 0) return;
  const auto move_up = [&](auto& rows) {
    for (auto& row : rows) std::copy(row.begin() + count, row.begin() + count_, row.begin());
  };
  std::visit(move_up, rows_);
  count_ -= count;
}

std::vector<Samples> HeldFrames::channels() const {
  std::vector<Samples> views;
  const auto view = [&](const auto& rows) {
    for (const auto& row : rows) views.emplace_back(row.data(), static_cast<std::size_t>(count_));
  };
  std::visit(view, rows_);
  return views;
}

}  // namespace vibshock::detail
