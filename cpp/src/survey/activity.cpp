#include "survey/activity.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/float_mode.hpp"
#include "base/threads.hpp"

namespace vibshock::detail {
namespace {

constexpr std::int64_t intervals_per_task = 128;
constexpr std::int64_t subsample_size = 16;

/// The quick way wherever the squares stay in range.
double length_of(double a, double b) {
  const double square = a * a + b * b;
  return std::isnormal(square) ? std::sqrt(square) : std::hypot(a, b);
}

}  // namespace

Activity::Activity(ActivityPlan plan)
    : plan_(std::move(plan)),
      open_(plan_.gains.size()),
      last_means_(plan_.gains.size(), not_a_number) {
  if (plan_.interval < 1) throw std::invalid_argument("an interval needs at least one sample");
}

/// Returns false for a sample that is not finite and may not be omitted.
bool Activity::sum_up(Frames part, std::int64_t number, MomentSums* sums) const {
  std::int64_t step = 1;
  if (plan_.subsample && part.count > 3 * subsample_size) {
    // A fixed place or step would lock on to a periodic signal.
    const auto turn = static_cast<std::int64_t>(scatter(static_cast<std::uint64_t>(number), 9));
    part = part.slice(turn % 3 * (part.count / 3), part.count / 3);
    step = part.count / subsample_size + turn / 3;
  }
  const std::int64_t count = (part.count + step - 1) / step;
  double buffer[block_size], finite[block_size];
  for (std::size_t channel = 0; channel < open_.size(); ++channel) {
    if (plan_.gains[channel] == 0) continue;
    Samples samples = part.channels[channel];
    samples.data = address_of(samples, part.first);
    samples.stride *= step;
    for (std::int64_t start = 0; start < count; start += block_size) {
      const auto size = std::min(block_size, static_cast<std::size_t>(count - start));
      const Block block = load(samples, start, size, buffer);
      if (sums[channel].add(block)) continue;
      if (!plan_.omit_non_finite) return false;
      (void)sums[channel].add(finite_part(block, finite));
    }
  }
  return true;
}

std::vector<Interval> Activity::add(const Frames& frames, const Execution& execution) {
  const std::size_t channels = open_.size();
  if (frames.channels.size() != channels)
    throw std::invalid_argument("expected a gain per channel");
  const std::int64_t length = plan_.interval, end = position_ + frames.count;
  const std::int64_t first = position_ / length, last = (end + length - 1) / length;
  std::vector<Interval> completed;
  const auto work = [&](std::size_t task, std::size_t) -> Commit {
    const FloatMode mode(Underflow::flush);
    const std::int64_t begin = first + static_cast<std::int64_t>(task) * intervals_per_task;
    const std::int64_t count = std::min(intervals_per_task, last - begin);
    std::vector<MomentSums> sums(static_cast<std::size_t>(count) * channels);
    for (std::int64_t i = 0; i < count; ++i) {
      const std::int64_t from = std::max((begin + i) * length, position_);
      const Frames part =
          frames.slice(from - position_, std::min((begin + i + 1) * length, end) - from);
      if (!sum_up(part, begin + i, &sums[i * channels])) require_finite(part, from);
    }
    return [&, begin, count, sums = std::move(sums)] {
      for (std::int64_t i = 0; i < count; ++i) {
        for (std::size_t c = 0; c < channels; ++c) open_[c].merge(sums[i * channels + c]);
        if ((begin + i + 1) * length <= end) completed.push_back(close());
      }
    };
  };
  const std::int64_t tasks = (last - first + intervals_per_task - 1) / intervals_per_task;
  run_in_order(static_cast<std::size_t>(tasks), execution, work);
  position_ = end;
  return completed;
}

Interval Activity::close() {
  Interval found{0, 0, 0};
  for (std::size_t channel = 0; channel < open_.size(); ++channel) {
    const MomentSums sums = std::exchange(open_[channel], {});
    if (sums.count == 0) continue;
    const double scale = plan_.gains[channel] / scale_for(sums.exponent);
    const double mean = sums.mean.value() * scale;
    const double before = std::exchange(last_means_[channel], mean);
    found.level = length_of(found.level, std::sqrt(sums.m2.value() / real(sums.count)) * scale);
    if (!std::isnan(before)) found.drift = length_of(found.drift, mean - before);
    found.mean += mean;
  }
  return found;
}

}  // namespace vibshock::detail
