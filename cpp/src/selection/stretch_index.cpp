#include "selection/stretch_index.hpp"

#include <algorithm>
#include <utility>

#include "base/block.hpp"
#include "base/float_mode.hpp"

namespace vibshock::detail {

void StretchIndex::take(Entry& entry, StretchFindings&& found) {
  drop(entry);
  const std::size_t size = found.inside.size();
  taken_ += size;
  // With a spill file, half of the memory is left to the stretches that are on their way here.
  if (held_ + size <= (has_spill_file() ? capacity_ / 2 : capacity_)) {
    held_ += size;
  } else {
    if (has_spill_file()) entry.place = spill_file_->put(found.inside);
    if (!entry.place) return;
    found.inside = std::vector<double>();
  }
  entry.stretch.found = std::move(found);
}

void StretchIndex::drop(Entry& entry) {
  held_ -= std::exchange(entry.stretch.found, {}).inside.size();
  entry.place.reset();
}

void StretchIndex::append(std::vector<Stretch> stretches) {
  for (Stretch& stretch : stretches) {
    entries_.push_back({{stretch.key, stretch.span, stretch.all, {}}, {}});
    take(entries_.back(), std::move(stretch.found));
  }
}

void StretchIndex::renew(std::vector<Stretch> stretches) {
  const auto start_of = [](const Entry& entry) { return entry.stretch.span.start; };
  for (Stretch& stretch : stretches) {
    const auto entry = std::ranges::lower_bound(entries_, stretch.span.start, {}, start_of);
    if (entry == entries_.end() || entry->stretch.span != stretch.span) continue;
    if (stretch.found.valid) take(*entry, std::move(stretch.found));
  }
}

void StretchIndex::forget(std::span<const Span> spans) {
  for (Entry& entry : entries_) {
    if (covers(spans, entry.stretch.span.start)) drop(entry);
  }
}

/// The samples below a level have at most their stretch's energy, and at most that level each.
double StretchIndex::floor(const Energy& target) const {
  if (entries_.empty()) return smallest_positive;
  std::vector<std::pair<double, double>> totals;
  totals.reserve(entries_.size());
  for (const Entry& entry : entries_) {
    const Bin& all = entry.stretch.all;
    totals.emplace_back(real(all.count), all.total().at(target.exponent));
  }
  const auto falls_short = [&](double level) {
    const double scaled = level * scale_for(target.exponent);
    double most = 0;
    for (const auto& [count, energy] : totals) most += std::min(energy, count * scaled * scaled);
    return most * (1 + 1e-9) < target.value;
  };
  std::uint64_t key = 0;
  for (unsigned bit = 62; bit >= 48; --bit) {
    const std::uint64_t higher = key | std::uint64_t{1} << bit;
    if (higher < key_of(largest_finite) && falls_short(magnitude_of(higher))) key = higher;
  }
  return std::max(magnitude_of(key), smallest_positive);
}

std::int64_t StretchIndex::count_reaching(double level) const {
  std::int64_t count = 0;
  for (const Entry& entry : entries_) {
    if (entry.stretch.all.largest >= level) count += entry.stretch.all.count;
  }
  return count;
}

bool StretchIndex::knows(const Bracket& bracket) const {
  const auto is_known = [&](const Entry& entry) { return entry.stretch.knows(bracket); };
  return !entries_.empty() && std::ranges::all_of(entries_, is_known);
}

void StretchIndex::list_unknown(const Bracket& bracket, std::vector<Span>& spans) const {
  for (const Entry& entry : entries_) {
    if (!entry.stretch.knows(bracket)) spans.push_back(entry.stretch.span);
  }
}

BracketTally StretchIndex::tally_of(const Entry& entry, const Bracket& bracket) const {
  const StretchFindings& found = entry.stretch.found;
  std::vector<double> fetched;
  if (entry.place) {
    fetched.resize(static_cast<std::size_t>(found.kept.count));
    spill_file_->get(*entry.place, fetched);
  }
  const std::vector<double>& inside = entry.place ? fetched : found.inside;

  BracketTally tally(bracket, inside.size());
  tally.add_below(found.below, {found.energy_below.value(), exponent_below(found.low)});
  tally.add_ties(found.low, found.at_low);
  tally.add_ties(found.high, found.at_high);
  const FloatMode mode(Underflow::flush);
  double buffer[block_size + pack_margin];
  for (std::size_t i = 0; i < inside.size(); i += block_size) {
    Block block = block_of(&inside[i], std::min(block_size, inside.size() - i));
    block.ahead += block_size * sizeof(double);
    block.ahead_step = 8 * sizeof(double);
    tally.add(block, buffer);
  }
  tally.settle();
  return tally;
}

void StretchIndex::complete(BracketTally& tally, const Span& among,
                            std::span<const Span> read) const {
  for (const Entry& entry : entries_) {
    const Stretch& stretch = entry.stretch;
    if (stretch.span.within(among).frames() == 0 || covers(read, stretch.span.start)) continue;
    if (stretch.lies_below(tally.bracket)) {
      tally.add_below(stretch.all.count, stretch.all.total());
    } else {
      tally.merge(tally_of(entry, tally.bracket));
    }
  }
}

}  // namespace vibshock::detail
