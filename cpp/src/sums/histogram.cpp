#include "sums/histogram.hpp"

#include <algorithm>
#include <numeric>

#include "base/dispatch.hpp"

namespace vibshock::detail {
namespace {

constexpr unsigned dropped_bits = 52 - 10;

}  // namespace

void Histogram::slide_to(std::uint64_t first_key) {
  if (first_key <= first_key_) return;
  const auto distance =
      static_cast<std::ptrdiff_t>(std::min<std::uint64_t>(first_key - first_key_, bin_count));
  const auto first_kept = counts_.begin() + distance;
  const std::int64_t dropped = std::accumulate(counts_.begin(), first_kept, std::int64_t{0});
  std::fill(std::copy(first_kept, counts_.end(), counts_.begin()), counts_.end(), 0);
  counts_[0] += dropped;
  first_key_ = first_key;
}

void Histogram::add(const Block& block, double peak) {
  const std::uint64_t end_key = ((key_of(peak) >> 52U) + 1) * 1024;
  if (end_key > bin_count) slide_to(end_key - bin_count);
  kernels().count_bins(block, magnitude_of(first_key_ << dropped_bits), dropped_bits,
                       counts_.data());
}

void Histogram::merge(const Histogram& other) {
  slide_to(other.first_key_);
  const std::uint64_t distance = first_key_ - other.first_key_;
  for (std::size_t bin = 0; bin < bin_count; ++bin) {
    counts_[bin > distance ? bin - distance : 0] += other.counts_[bin];
  }
}

double Histogram::lower_edge(std::size_t bin) const {
  return bin == 0 ? 0 : magnitude_of((first_key_ + bin) << dropped_bits);
}

double Histogram::upper_edge(std::size_t bin) const { return just_below(lower_edge(bin + 1)); }

Histogram::Estimate Histogram::estimate(const Summary& summary, double threshold) const {
  if (summary.peak() == 0) return {};
  const Energy target = target_of(summary.energy(), threshold);
  const double scale = scale_for(target.exponent);
  struct Found {
    std::int64_t n_low;
    double lower, upper;
  };
  // The crossing if every sample lay that far (0 to 1) into its bin.
  const auto cross = [&](double depth, double goal) {
    Found found{};
    Sum reached;
    std::int64_t before = 0;
    for (std::size_t bin = 0; bin < bin_count && reached.value() < goal; ++bin) {
      if (counts_[bin] == 0) continue;
      const double lower = lower_edge(bin), upper = std::min(upper_edge(bin), summary.peak());
      const double level = (lower + depth * (upper - lower)) * scale;
      found = {before + count_short_of(goal - reached.value(), level * level, counts_[bin]), lower,
               upper};
      reached.add(real(counts_[bin]) * level * level);
      before += counts_[bin];
    }
    return found;
  };
  // Larger samples reach the target sooner. The goals allow for every rounding.
  const Found low = cross(1, target.value * (1 - 1e-12));
  const Found likely = cross(0.5, target.value);
  const Found high = cross(0, target.value * (1 + 1e-12));
  return {{low.n_low, low.lower},
          {likely.n_low, std::midpoint(likely.lower, likely.upper)},
          {high.n_low, high.upper}};
}

}  // namespace vibshock::detail
