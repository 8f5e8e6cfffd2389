// Runs a feed into the sums of a dose: VibrationSums or SpinePeaks.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/dispatch.hpp"
#include "dose/spine_peaks.hpp"
#include "dose/vibration_sums.hpp"
#include "feed/feed.hpp"

namespace vibshock::detail {

/// Frames from the first to ahead of the second.
using DoseSpan = std::pair<std::int64_t, std::int64_t>;

template <class Sums>
class DoseMeter {
 public:
  /// Only the frames in `spans` count, which ascend from the feed's position and do not overlap.
  /// The filter runs through the others too, but its output there is taken as silence. So are, with
  /// `omit`, outputs that are not finite.
  DoseMeter(Feed feed, double sample_rate, std::vector<DoseSpan> spans, bool omit = false)
      : feed_(std::move(feed)),
        origin_(feed_.position()),
        sample_rate_(sample_rate),
        spans_(std::move(spans)),
        omit_(omit),
        omitted_(feed_.outputs()) {
    for (std::size_t output = 0; output < feed_.outputs(); ++output) {
      totals_.push_back(empty_sums(output));
    }
  }

  void add(const Frames& frames, const Execution& execution) {
    feed_.run(frames, execution, 1,
              [this](const Task& task) { return std::make_unique<TaskSink>(*this, task); });
  }

  [[nodiscard]] std::size_t outputs() const { return totals_.size(); }

  /// Once the last span has been added.
  [[nodiscard]] auto dose(std::size_t output) const {
    std::int64_t counted = -omitted_[output];
    for (const auto& [start, stop] : spans_) counted += stop - start;
    return totals_[output].dose(feed_.gain(output), counted, sample_rate_);
  }

 private:
  class TaskSink final : public Sink {
   public:
    TaskSink(DoseMeter& meter, const Task& task)
        : meter_(meter), first_(task.first_output), omitted_(task.outputs) {
      for (std::size_t i = 0; i < task.outputs; ++i) sums_.push_back(meter.empty_sums(first_ + i));
    }

    bool add(std::size_t output, const Block& block, std::int64_t position,
             double* buffer) override {
      // Silence would hide it, and a filter never recovers from a sample that is not finite.
      const bool is_spoilt =
          meter_.feed_.filters() && !std::isfinite(sample_at(block, block.size - 1));
      if (is_spoilt && !meter_.omit_) return false;
      const double* samples = meter_.silenced(block, position, buffer);
      if (meter_.omit_) {
        std::int64_t gaps = 0;
        for (std::size_t i = 0; i < block.size; ++i) {
          const bool is_gap = !std::isfinite(samples[i]);
          buffer[i] = is_gap ? 0 : samples[i];
          gaps += is_gap ? 1 : 0;
        }
        omitted_[output - first_] += gaps;
        samples = buffer;
      }
      return sums_[output - first_].add({samples, block.size});
    }

    void commit() override {
      for (std::size_t i = 0; i < sums_.size(); ++i) {
        meter_.totals_[first_ + i].append(std::move(sums_[i]));
        meter_.omitted_[first_ + i] += omitted_[i];
      }
    }

   private:
    DoseMeter& meter_;
    std::size_t first_;
    std::vector<std::int64_t> omitted_;
    std::vector<Sums> sums_;
  };

  [[nodiscard]] Sums empty_sums(std::size_t output) const {
    if constexpr (std::is_same_v<Sums, SpinePeaks>) {
      return Sums(feed_.gain(output));
    } else {
      const double frames = spans_.empty() ? 1 : real(spans_.back().second);
      return Sums(
          static_cast<std::size_t>(std::clamp(frames, 1.0, samples_in_second(sample_rate_))));
    }
  }

  /// The block as doubles, with zeros outside the spans.
  const double* silenced(const Block& block, std::int64_t position, double* buffer) const {
    const std::int64_t begin = position - origin_;
    const std::int64_t end = begin + static_cast<std::int64_t>(block.size);
    auto span = std::partition_point(spans_.begin(), spans_.end(),
                                     [&](const DoseSpan& one) { return one.second <= begin; });
    const bool is_inside = span != spans_.end() && span->first <= begin && end <= span->second;
    if (is_inside && block.is_double) return static_cast<const double*>(block.data);
    std::fill_n(buffer, block.size, 0.0);
    for (; span != spans_.end() && span->first < end; ++span) {
      const auto from = static_cast<std::size_t>(std::max(span->first, begin) - begin);
      const auto to = static_cast<std::size_t>(std::min(span->second, end) - begin);
      if (from < to) kernels().subtract(part_of(block, from, to - from), 0, buffer + from);
    }
    return buffer;
  }

  Feed feed_;
  std::int64_t origin_;
  double sample_rate_;
  std::vector<DoseSpan> spans_;
  bool omit_;
  std::vector<std::int64_t> omitted_;
  std::vector<Sums> totals_;
};

}  // namespace vibshock::detail
