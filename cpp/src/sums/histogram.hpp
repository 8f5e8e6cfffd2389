// Counts of magnitudes by their leading bits: 1,024 bins per octave, over the 64 octaves that end
// at the peak. Bin 0 also takes everything smaller. The counts depend on the samples alone, not on
// their order, and they bound the crossing for certain.
#pragma once

#include <cstdint>
#include <vector>

#include "base/archive.hpp"
#include "simd/kernels.hpp"
#include "sums/summary.hpp"

namespace vibshock::detail {

class Histogram {
 public:
  static constexpr std::size_t bin_count = std::size_t{64} * 1024;
  /// A limit for passes in which each thread needs histograms of its own.
  static constexpr std::size_t most_threads = 8;

  Histogram() : counts_(bin_count) {}

  /// The samples are finite and at most `peak` in size. Does not allocate.
  void add(const Block& block, double peak);
  void merge(const Histogram& other);

  [[nodiscard]] const std::vector<std::int64_t>& counts() const { return counts_; }
  [[nodiscard]] double lower_edge(std::size_t bin) const;
  /// The largest magnitude that the bin can hold.
  [[nodiscard]] double upper_edge(std::size_t bin) const;

  struct Estimate {
    Crossing low, likely, high;
  };
  /// The summary is of the same samples.
  [[nodiscard]] Estimate estimate(const Summary& summary, double threshold) const;

  /// Only the span of bins in use is stored.
  template <class Archive>
  void fields(Archive& archive) {
    std::uint64_t first = 0;
    std::vector<std::int64_t> used;
    if constexpr (!Archive::loading) {
      while (first < bin_count && counts_[first] == 0) ++first;
      used.assign(counts_.begin() + static_cast<std::ptrdiff_t>(first), counts_.end());
    }
    archive(first_key_, first, used);
    if constexpr (Archive::loading) {
      Loader::require(first <= bin_count && first + used.size() == bin_count &&
                      first_key_ % 1024 == 0 && first_key_ <= (std::uint64_t{2047} - 64) * 1024);
      counts_.assign(first, 0);
      counts_.insert(counts_.end(), used.begin(), used.end());
    }
  }

 private:
  void slide_to(std::uint64_t first_key);

  std::uint64_t first_key_ = 0;  // the leading bits of the magnitudes in bin 0
  std::vector<std::int64_t> counts_;
};

}  // namespace vibshock::detail
