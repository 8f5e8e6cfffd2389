#include "survey/shocks.hpp"

#include <algorithm>
#include <cmath>

#include "base/block.hpp"

namespace vibshock::detail {
namespace {

/// Leaves the `count` largest of a range, in time order, and returns their end.
auto keep_largest(std::vector<Shock>::iterator begin, std::vector<Shock>::iterator end,
                  std::size_t count) {
  const auto kept = begin + std::min(end - begin, static_cast<std::ptrdiff_t>(count));
  std::nth_element(begin, kept, end, [](const Shock& a, const Shock& b) {
    return a.peak != b.peak ? a.peak > b.peak : a.first < b.first;
  });
  std::ranges::sort(begin, kept, {}, &Shock::first);
  return kept;
}

}  // namespace

void ShockList::add(const Block& block, double block_peak, std::int64_t position) {
  if (block_peak < level_) return;
  // Samples within one gap of each other belong to one shock, so only the ends and the peak of
  // each such part matter.
  const auto most = static_cast<std::size_t>(gap_);
  for (std::size_t start = 0; start < block.size; start += most) {
    const Block part = part_of(block, start, std::min(most, block.size - start));
    const double peak = peak_of(part);
    if (peak < level_) continue;
    const auto magnitude = [&](std::size_t i) { return std::abs(sample_at(part, i)); };
    const auto at = [&](std::size_t i) { return position + static_cast<std::int64_t>(start + i); };
    std::size_t first = 0, last = part.size - 1;
    while (first < last && magnitude(first) < level_) ++first;
    while (last > first && magnitude(last) < level_) --last;
    std::size_t top = first;
    if (!continues(at(first)) || peak > shocks_.back().peak) {
      while (top < last && magnitude(top) < peak) ++top;
    }
    include({at(first), at(last), at(top), peak});
  }
}

void ShockList::include(const Shock& shock) {
  if (continues(shock.first)) {
    Shock& open = shocks_.back();
    total_width_ += shock.last - open.last;
    open.last = shock.last;
    if (shock.peak > open.peak) open = {open.first, open.last, shock.peak_position, shock.peak};
    return;
  }
  shocks_.push_back(shock);
  ++count_;
  total_width_ += shock.last - shock.first + 1;
}

void ShockList::append(const ShockList& later) {
  for (const Shock& shock : later.shocks_) include(shock);
  if (largest_ == 0 || shocks_.size() / 2 < largest_ + 64) return;
  shocks_.erase(keep_largest(shocks_.begin() + 1, shocks_.end() - 1, largest_), shocks_.end() - 1);
}

std::vector<Shock> ShockList::kept() const {
  std::vector<Shock> shocks = shocks_;
  if (largest_ > 0)
    shocks.erase(keep_largest(shocks.begin(), shocks.end(), largest_), shocks.end());
  return shocks;
}

std::int64_t ShockList::span() const {
  return shocks_.empty() ? 0 : shocks_.back().peak_position - shocks_.front().peak_position;
}

}  // namespace vibshock::detail
