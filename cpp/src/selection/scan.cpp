#include "selection/scan.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

namespace vibshock::detail {
namespace {

class TallySink final : public Sink {
 public:
  TallySink(const Plan& plan, bool may_omit, const Task& task, Tally& total)
      : plan_(plan), may_omit_(may_omit), first_(task.first_output), total_(total) {
    parts_.reserve(task.outputs);
    for (std::size_t i = 0; i < task.outputs; ++i) {
      parts_.emplace_back(plan, first_ + i).reserve(1.2, task.frames);
    }
  }

  bool add(std::size_t output, const Block& given, std::int64_t position, double* buffer) override {
    OutputTally& part = parts_[output - first_];
    // The kernels share the prefetching, on the guess that as many will run as on the last block.
    Block block = given;
    if (plan_.summarise && last_was_split_) block.ahead_step /= 2;
    std::optional<Gist> gist;
    if (plan_.summarise) {
      gist = part.summary.add(block);
      if (!gist && may_omit_) gist = part.summary.add(finite_part(block, buffer));
      if (!gist) return false;
    }
    if (plan_.stratum > 0) draw(block, position, part.sample);
    last_was_split_ = false;
    for (BracketTally& bracket : part.brackets) {
      if (gist && bracket.add_below(*gist)) continue;
      bracket.add(block, buffer);
      last_was_split_ = true;
    }
    return true;
  }

  [[nodiscard]] bool takes_any_order() const override { return true; }

  void finish() override {
    for (OutputTally& part : parts_) {
      for (BracketTally& bracket : part.brackets) bracket.settle();
    }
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
  bool may_omit_, last_was_split_ = false;
  std::size_t first_;
  Tally& total_;
  std::vector<OutputTally> parts_;
};

}  // namespace

OutputTally::OutputTally(const Plan& plan, std::size_t output) : summary(plan.request) {
  brackets.reserve(plan.probes[output].size());
  for (const Probe& probe : plan.probes[output]) {
    brackets.emplace_back(probe.bracket, probe.capacity);
  }
}

void OutputTally::reserve(double factor, std::int64_t frames) {
  for (BracketTally& tally : brackets) {
    const double expected = std::min(factor * tally.bracket.share, 1.0) * real(frames);
    tally.inside.reserve(static_cast<std::size_t>(std::min(expected, real(tally.capacity))));
  }
}

void OutputTally::merge(const OutputTally& later) {
  summary.merge(later.summary);
  sample.insert(sample.end(), later.sample.begin(), later.sample.end());
  for (std::size_t i = 0; i < brackets.size(); ++i) brackets[i].merge(later.brackets.at(i));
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
  // Wide brackets fill the tasks that wait to be merged, and merging them is serial anyway.
  const bool wide = frames.count > task_frames && std::ranges::any_of(plan.probes, [](auto& own) {
                      return !own.empty() && own.front().bracket.share > 0.5;
                    });
  // Closing a gap in a filter's input would make a shock of its own.
  const bool may_omit = plan.request.omit_non_finite && !feed.filters();
  feed.run(frames, wide ? Execution{1, execution.poll} : execution, 1, [&](const Task& task) {
    return std::make_unique<TallySink>(plan, may_omit, task, tally);
  });
}

}  // namespace vibshock::detail
