#include "survey/cut.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "base/dispatch.hpp"
#include "sums/power_sums.hpp"

namespace vibshock::detail {
namespace {

struct Cutting {
  const Feed& feed;
  std::int64_t origin;
  std::span<const CutSpan> spans;
  std::vector<std::int64_t> places;  // of each span in the arrays
  std::span<double* const> arrays;
  std::vector<PowerSums> totals;
};

class CutSink final : public Sink {
 public:
  CutSink(Cutting& cutting, const Task& task)
      : cutting_(cutting), first_(task.first_output), sums_(task.outputs) {
    const std::int64_t begin = task.position - cutting.origin;
    const auto next = std::ranges::upper_bound(cutting.spans, begin, {}, &CutSpan::second);
    keeps_nothing_ = next == cutting.spans.end() || next->first >= begin + task.frames;
  }

  [[nodiscard]] bool takes_any_order() const override { return keeps_nothing_; }

  bool add(std::size_t output, const Block& block, std::int64_t position, double* buffer) override {
    if (PowerSums& sums = sums_[output - first_]; cutting_.feed.filters() && !sums.add(block)) {
      if (!cutting_.feed.passes_gaps() || !sums.add(finite_part(block, buffer))) return false;
    }
    const std::int64_t begin = position - cutting_.origin;
    const std::int64_t end = begin + static_cast<std::int64_t>(block.size);
    const double gain = cutting_.feed.gain(output);
    const auto spans = cutting_.spans;
    auto span = std::ranges::upper_bound(spans, begin, {}, &CutSpan::second);
    for (; span != spans.end() && span->first < end; ++span) {
      const std::int64_t from = std::max(span->first, begin);
      const auto size = static_cast<std::size_t>(std::min(span->second, end) - from);
      double* out =
          cutting_.arrays[output] + cutting_.places[span - spans.begin()] + (from - span->first);
      kernels().subtract(part_of(block, static_cast<std::size_t>(from - begin), size), 0, out);
      if (gain != 1) std::for_each(out, out + size, [gain](double& value) { value *= gain; });
    }
    return true;
  }

  void commit() override {
    for (std::size_t i = 0; i < sums_.size(); ++i) cutting_.totals[first_ + i].merge(sums_[i]);
  }

 private:
  Cutting& cutting_;
  std::size_t first_;
  std::vector<PowerSums> sums_;
  bool keeps_nothing_;
};

}  // namespace

std::vector<double> cut_spans(Feed& feed, const Frames& frames, std::span<const CutSpan> spans,
                              std::span<double* const> arrays, const Execution& execution) {
  Cutting cutting{feed, feed.position(), spans,
                  {0},  arrays,          std::vector<PowerSums>(feed.outputs())};
  for (const auto& [start, stop] : spans) {
    cutting.places.push_back(cutting.places.back() + stop - start);
  }
  feed.run(frames, execution, 1,
           [&](const Task& task) { return std::make_unique<CutSink>(cutting, task); });
  std::vector<double> norms;
  for (const PowerSums& sums : cutting.totals) {
    const double norm = std::ldexp(std::sqrt(sums.energy.value()), sums.exponent);
    norms.push_back(norm * std::abs(feed.gain(norms.size())));
  }
  return norms;
}

}  // namespace vibshock::detail
