#include "checks/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace vibshock::detail {
namespace {

constexpr std::size_t kept_cells = 192;
constexpr std::size_t kept_resting_values = 256;
/// More spans than this are joined to the last, which bounds the memory.
constexpr std::size_t kept_spans = std::size_t{1} << 15;

}  // namespace

void Evidence::add(const Notes& notes) {
  for (const Cell& cell : notes.cells) {
    rank(cell);
    follow_level(cell);
  }
  for (std::size_t side = 0; side < 2; ++side) {
    for (const Hit& hit : notes.hits[side]) add_hit(extremes[side], hit);
  }
  for (const Flat& flat : notes.flats) {
    if (flat_ && flat_->stop == flat.start && flat_->value == flat.value) {
      flat_->stop = flat.stop;
      flat_->after = flat.after;
    } else {
      close_flat();
      flat_ = flat;
    }
  }
}

void Evidence::interrupt() {
  close_flat();
  close_block();
  seen_ = 0;
}

std::array<float, 2> Evidence::floors() const {
  const auto floor_of = [](const std::vector<Extreme>& side) {
    return side.size() < kept_extremes ? std::numeric_limits<float>::lowest() : side.back().value;
  };
  return {floor_of(extremes[0]), floor_of(extremes[1])};
}

void Evidence::add_hit(std::vector<Extreme>& side, const Hit& hit) const {
  auto place = std::find_if(side.begin(), side.end(),
                            [&](const Extreme& known) { return known.value <= hit.value; });
  if (place == side.end() && side.size() == kept_extremes) return;
  if (place == side.end() || place->value != hit.value) {
    place = side.insert(place, {hit.value, {}, {}});
  }
  for (std::size_t i = 0; i < hit.repeats.size(); ++i) place->repeats[i] += hit.repeats[i];
  auto& spans = place->spans;
  if (spans.size() == kept_spans || (!spans.empty() && hit.start <= spans.back()[1] + plan_.cell)) {
    spans.back()[1] = hit.stop;
  } else {
    spans.push_back({hit.start, hit.stop});
  }
  if (side.size() > kept_extremes) side.pop_back();
}

void Evidence::rank(const Cell& cell) {
  operation.count += cell.sums[0];
  operation.sum += cell.sums[0] * cell.centre;
  const double mean = operation.sum / operation.count;
  const double height = std::max(cell.maximum - mean, mean - cell.minimum);
  auto& highest = operation.highest;
  const auto is_higher = [](const auto& a, const auto& b) { return a.first > b.first; };
  if (highest.size() == kept_cells) {
    if (height <= highest.front().first) {
      operation.rest.absorb(cell);
      return;
    }
    std::pop_heap(highest.begin(), highest.end(), is_higher);
    operation.rest.absorb(highest.back().second);
    highest.pop_back();
  }
  highest.emplace_back(height, cell);
  std::push_heap(highest.begin(), highest.end(), is_higher);
}

void Evidence::follow_level(const Cell& cell) {
  if (centres_.empty()) block_ = {cell.start, cell.stop, 0, 0};
  block_.stop = cell.stop;
  block_.shock = std::max(block_.shock, static_cast<float>(cell.shock));
  centres_.push_back(cell.centre);
  if (static_cast<std::int64_t>(centres_.size()) == plan_.cells_per_block) close_block();

  recent_[seen_++ % recent_.size()] = {cell.centre, cell.shock, cell.step};
  if (seen_ < recent_.size()) return;
  const auto oldest = [&](std::size_t i) { return recent_[(seen_ + i) % recent_.size()]; };
  const Recent middle = oldest(lasting_cells);
  // A cell may hold only the tail of its neighbour's shock.
  const double neighbour =
      std::max(oldest(lasting_cells - 1).shock, oldest(lasting_cells + 1).shock);
  if (!std::isfinite(middle.step) || 4 * middle.shock < neighbour) return;
  double change = 0;
  for (std::size_t i = 0; i < lasting_cells; ++i) {
    change += oldest(lasting_cells + 2 + i).centre - oldest(i).centre;
  }
  const double s = middle.step / middle.shock, l = change / lasting_cells / middle.shock;
  const std::array terms = {1.0, s, l, s * s, l * l, s * l};
  for (std::size_t i = 0; i < terms.size(); ++i) operation.steps[i] += terms[i];
}

void Evidence::close_block() {
  if (centres_.empty()) return;
  const auto middle = centres_.begin() + static_cast<std::ptrdiff_t>(centres_.size() / 2);
  std::nth_element(centres_.begin(), middle, centres_.end());
  block_.level = static_cast<float>(*middle);
  operation.baselines.push_back(block_);
  centres_.clear();
}

void Evidence::close_flat() {
  const std::optional<Flat> flat = std::exchange(flat_, std::nullopt);
  if (!flat || flat->stop - flat->start < plan_.shortest_flat) return;
  if (flat->before == 0 || flat->after == 0) {
    auto& known = resting_values;
    const bool is_new = std::find(known.begin(), known.end(), flat->value) == known.end();
    if (is_new && known.size() < kept_resting_values) known.push_back(flat->value);
  } else if (flats.size() < kept_spans) {
    flats.push_back(*flat);
  } else {
    flats.back().stop = flat->stop;
  }
}

}  // namespace vibshock::detail
