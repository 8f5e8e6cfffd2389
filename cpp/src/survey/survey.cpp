#include "survey/survey.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <utility>

#include "base/dispatch.hpp"
#include "base/threads.hpp"

namespace vibshock::detail {
namespace {

Block with_zeros_for_non_finite(const Block& block, double* buffer) {
  for (std::size_t i = 0; i < block.size; ++i) {
    const double value = sample_at(block, i);
    buffer[i] = std::isfinite(value) ? value : 0;
  }
  return block_of(buffer, block.size);
}

}  // namespace

class Survey::TaskSink final : public Sink {
 public:
  TaskSink(Survey& survey, const Task& task)
      : survey_(survey),
        plan_(survey.plan_),
        first_(task.first_output),
        histograms_(survey.histograms_.at(task.worker)) {
    for (std::size_t i = 0; i < task.outputs; ++i) parts_.push_back(survey.blank(first_ + i));
    if (plan_.histogram) histograms_.resize(survey.findings_.size());
  }

  bool add(std::size_t output, const Block& block, std::int64_t position, double* buffer) override {
    Findings& part = parts_[output - first_];
    const Bucket whole = Bucket::of(block);
    // The energy of finite samples can overflow too.
    if (std::isfinite(whole.energy) || finite_part(block, buffer).size == block.size) {
      add_in_time(part, block, whole, position);
      add_values(part, output, block, buffer);
      return true;
    }
    if (!plan_.omit_non_finite || !survey_.feed_.passes_gaps()) return false;
    const Block filled = with_zeros_for_non_finite(block, buffer);
    add_in_time(part, filled, Bucket::of(filled), position);
    add_values(part, output, finite_part(block, buffer), buffer);
    return true;
  }

  void commit() override {
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      Findings& total = survey_.findings_[first_ + i];
      total.count += parts_[i].count;
      total.peak = std::max(total.peak, parts_[i].peak);
      total.timeline.append(parts_[i].timeline);
      total.shocks.append(parts_[i].shocks);
      total.below += parts_[i].below;
      total.staircase.append(parts_[i].staircase);
    }
  }

 private:
  void add_in_time(Findings& part, const Block& block, const Bucket& whole,
                   std::int64_t position) const {
    part.peak = std::max(part.peak, whole.peak());
    if (plan_.bucket_frames > 0) part.timeline.add(block, whole, position);
    if (!plan_.shock_levels.empty()) part.shocks.add(block, whole.peak(), position);
  }

  void add_values(Findings& part, std::size_t output, const Block& block, double* buffer) {
    part.count += static_cast<std::int64_t>(block.size);
    if (plan_.histogram) histograms_[output].add(block, part.peak);
    if (!plan_.count_levels.empty()) {
      const Split split = kernels().split(block, survey_.count_limits_[output], 0, 0, nullptr);
      part.below += static_cast<std::int64_t>(split.below);
    }
    if (!plan_.staircase_rms.empty()) {
      part.staircase.add(block, plan_.staircase_rms[output], buffer);
    }
  }

  Survey& survey_;
  const SurveyPlan& plan_;
  std::size_t first_;
  std::vector<Histogram>& histograms_;
  std::vector<Findings> parts_;
};

Survey::Survey(SurveyPlan plan, Feed feed)
    : plan_(std::move(plan)), feed_(std::move(feed)), histograms_(Histogram::most_threads) {
  for (const auto* levels : {&plan_.shock_levels, &plan_.count_levels, &plan_.staircase_rms}) {
    if (!levels->empty() && levels->size() != feed_.outputs()) {
      throw std::invalid_argument("a survey needs one level per output");
    }
  }
  if (plan_.shock_gap < 1) throw std::invalid_argument("the gap must be at least one sample");
  for (const double level : plan_.count_levels) count_limits_.push_back(limits_of(level, level));
  for (std::size_t output = 0; output < feed_.outputs(); ++output)
    findings_.push_back(blank(output));
  feed_.ignore_clipping();
}

Findings Survey::blank(std::size_t output) const {
  Findings findings;
  findings.timeline.bucket_frames = plan_.bucket_frames;
  if (!plan_.shock_levels.empty()) {
    findings.shocks = ShockList(plan_.shock_levels[output], plan_.shock_gap, plan_.largest_shocks);
  }
  return findings;
}

void Survey::add(const Frames& frames, const Execution& execution) {
  feed_.run(frames, limited(execution, Histogram::most_threads), plan_.histogram ? 2 : 1,
            [&](const Task& task) { return std::make_unique<TaskSink>(*this, task); });
}

Histogram Survey::histogram(std::size_t output) const {
  Histogram total;
  for (const std::vector<Histogram>& own : histograms_) {
    if (!own.empty()) total.merge(own.at(output));
  }
  return total;
}

}  // namespace vibshock::detail
