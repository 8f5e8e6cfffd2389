#include "feed/lead_in.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/block.hpp"
#include "base/dispatch.hpp"
#include "base/numeric.hpp"

namespace vibshock::detail {
namespace {

/// The range of the first samples, for a count that only grows.
class GrowingRange {
 public:
  explicit GrowingRange(std::span<const double> samples)
      : samples_(samples), extent_{samples[0], samples[0]} {}

  double of_first(std::size_t count) {
    for (count = std::min(count, samples_.size()); seen_ < count;) {
      const std::size_t size = std::min(block_size, count - seen_);
      const Extent more = kernels().extent(block_of(&samples_[seen_], size));
      extent_ = {std::min(extent_.minimum, more.minimum), std::max(extent_.maximum, more.maximum)};
      seen_ += size;
    }
    return extent_.maximum - extent_.minimum;
  }

 private:
  std::span<const double> samples_;
  Extent extent_;
  std::size_t seen_ = 0;
};

/// The longest start after which the range grows faster than any tone's can, or 0. Around a crest,
/// that grows at most 9 times in twice the time, and 49 times in four times the time.
std::size_t before_sudden_growth(std::span<const double> samples) {
  const double notable = GrowingRange(samples).of_first(samples.size()) / 10.3;
  GrowingRange own(samples), twice(samples), four_times(samples);
  std::size_t found = 0;
  for (std::size_t count = 3; count < samples.size(); count += (count + 3) / 4) {
    const double range = own.of_first(count);
    if (twice.of_first(2 * count) > std::max(15.7 * range, notable) ||
        four_times.of_first(4 * count) > std::max(62.9 * range, notable)) {
      found = count;
    }
  }
  return found;
}

double plain_mean(std::span<const double> samples) {
  return std::accumulate(samples.begin(), samples.end(), 0.0) / real(samples.size());
}

/// Whether `level` is only a plateau of a running signal, such as a square or clipped wave: the
/// signal leaves it again and again, and has a mean of its own that is clearly another.
bool is_plateau(std::span<const double> samples, double level) {
  const auto [low, high] = std::ranges::minmax(samples);
  const double farthest = std::max(high - level, level - low), mean = plain_mean(samples);
  int departures = 0;
  bool is_away = false;
  double sum = 0, least_sum = 0, greatest_sum = 0;
  for (const double sample : samples) {
    const double distance = std::abs(sample - level);
    if (!is_away && distance > 0.51 * farthest) ++departures;
    is_away = is_away ? distance >= 0.13 * farthest : distance > 0.51 * farthest;
    sum += sample - mean;
    least_sum = std::min(least_sum, sum);
    greatest_sum = std::max(greatest_sum, sum);
  }
  return departures > 1 &&
         std::abs(mean - level) * real(samples.size()) > 3.1 * (greatest_sum - least_sum);
}

struct Ordinary {
  double median, reach;
};

/// From a few samples, a golden ratio apart so as to lock on to no period. Up to a third may be
/// shocks; with a half, one side of a square wave would be.
Ordinary ordinary_range(std::span<const double> samples) {
  constexpr std::size_t most = 127;
  double few[most] = {};
  const std::size_t count = std::min(most, samples.size());
  for (std::size_t i = 0; i < count; ++i) {
    few[i] = samples[samples.size() <= most ? i : i * 40503 % 65536 * samples.size() / 65536];
  }
  std::nth_element(few, few + count / 2, few + count);
  const double median = few[count / 2];
  for (std::size_t i = 0; i < count; ++i) few[i] = std::abs(few[i] - median);
  std::nth_element(few, few + 2 * count / 3, few + count);
  return {median, 7.9 * few[2 * count / 3]};
}

}  // namespace

std::size_t resting_length(std::span<const double> samples) {
  const std::size_t count = before_sudden_growth(samples);
  const bool rests = count != 0 && !is_plateau(samples, plain_mean(samples.first(count)));
  return rests ? count : samples.size();
}

Baseline baseline_of(std::span<const double> samples) {
  const auto [median, reach] = ordinary_range(samples);
  const double size = real(samples.size());
  std::size_t first_shock = samples.size(), count = 0;
  double sum = 0, tapered_sum = 0, tapers = 0, place = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double deviation = samples[i] - median, arch = (place + 1) * (size - place);
    place += 1;
    if (std::abs(deviation) > reach) {
      first_shock = std::min(first_shock, i);
      continue;
    }
    ++count;
    sum += deviation;
    tapered_sum += arch * arch * deviation;
    tapers += arch * arch;
  }
  return {median + sum / real(count), median + tapered_sum / tapers, first_shock};
}

}  // namespace vibshock::detail
