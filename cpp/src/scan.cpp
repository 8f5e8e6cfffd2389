#include "scan.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

namespace vibshock::detail {
namespace {

class TallySink final : public Sink {
 public:
  TallySink(const Plan& plan, bool may_omit, const Task& task, Tally& total)
      : plan_(plan), may_omit_(may_omit), first_(task.first_output), total_(total) {
    parts_.reserve(task.outputs);
    for (std::size_t i = 0; i < task.outputs; ++i) {
      const Probe& probe = plan.probes[first_ + i];
      const double expected = probe.active ? probe.bracket.share * real(task.frames) : 0;
      parts_.emplace_back(plan, first_ + i)
          .bracket.inside.reserve(static_cast<std::size_t>(1.2 * expected));
    }
  }

  bool add(std::size_t output, const Block& block, std::int64_t position, double* buffer) override {
    OutputTally& part = parts_[output - first_];
    if (plan_.summarise && !part.summary.add(block) &&
        !(may_omit_ && part.summary.add(finite_part(block, buffer)))) {
      return false;
    }
    if (plan_.stratum > 0) draw(block, position, part.sample);
    if (plan_.probes[output].active) part.bracket.add(block, buffer);
    return true;
  }

  [[nodiscard]] bool takes_any_order() const override { return true; }

  void finish() override {
    for (OutputTally& part : parts_) part.bracket.settle();
  }

  void commit() override {
    for (std::size_t i = 0; i < parts_.size(); ++i) total_.outputs[first_ + i].merge(parts_[i]);
  }

 private:
  void draw(const Block& block, std::int64_t position, std::vector<double>& sample) const {
    const std::int64_t end = position + static_cast<std::int64_t>(block.size);
    for (std::int64_t index = position / plan_.stratum; index * plan_.stratum < end; ++index) {
      const std::int64_t at = drawn_position(index, plan_.stratum);
      if (at < position || at >= end) continue;
      const double value = sample_at(block, static_cast<std::size_t>(at - position));
      if (std::isfinite(value)) sample.push_back(value);
    }
  }

  const Plan& plan_;
  bool may_omit_;
  std::size_t first_;
  Tally& total_;
  std::vector<OutputTally> parts_;
};

}  // namespace

OutputTally::OutputTally(const Plan& plan, std::size_t output) : summary(plan.request) {
  const Probe& probe = plan.probes[output];
  if (probe.active) bracket = BracketTally(probe.bracket, plan.capacity);
}

void OutputTally::merge(const OutputTally& later) {
  summary.merge(later.summary);
  sample.insert(sample.end(), later.sample.begin(), later.sample.end());
  bracket.merge(later.bracket);
}

Tally::Tally(const Plan& plan) {
  outputs.reserve(plan.probes.size());
  for (std::size_t output = 0; output < plan.probes.size(); ++output) {
    outputs.emplace_back(plan, output);
  }
}

void Tally::merge(const Tally& later) {
  for (std::size_t i = 0; i < outputs.size(); ++i) outputs[i].merge(later.outputs.at(i));
}

void scan(const Plan& plan, Feed& feed, const Frames& frames, const Execution& execution,
          Tally& tally) {
  const bool probing = std::ranges::any_of(plan.probes, &Probe::active);
  const std::size_t sweeps = (plan.summarise ? 1U : 0U) + (probing ? 1U : 0U);
  // Wide brackets fill the tasks that wait to be merged, and merging them is serial anyway.
  const bool wide = frames.count > task_frames && std::ranges::any_of(plan.probes, [](auto& probe) {
                      return probe.active && probe.bracket.share > 0.5;
                    });
  // Closing a gap in a filter's input would make a shock of its own.
  const bool may_omit = plan.request.omit_non_finite && !feed.filters();
  feed.run(
      frames, wide ? Execution{1, execution.poll} : execution, std::max<std::size_t>(sweeps, 1),
      [&](const Task& task) { return std::make_unique<TallySink>(plan, may_omit, task, tally); });
}

}  // namespace vibshock::detail
