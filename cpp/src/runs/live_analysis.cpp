#include "runs/live_analysis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <stdexcept>
#include <utility>

#include "base/float_mode.hpp"
#include "base/threads.hpp"

namespace vibshock::detail {
namespace {

constexpr std::size_t live_sweeps = 2;

/// Adds to summaries and histograms that begin at output `first`.
class LiveSink : public Sink {
 public:
  LiveSink(bool may_omit, std::size_t first, Summary* summaries, Histogram* histograms)
      : summaries_(summaries), may_omit_(may_omit), first_(first), histograms_(histograms) {}

  bool add(std::size_t output, const Block& block, std::int64_t, double* buffer) override {
    return count(output - first_, block) ||
           (may_omit_ && count(output - first_, finite_part(block, buffer)));
  }

  [[nodiscard]] bool takes_any_order() const override { return true; }

 protected:
  Summary* summaries_;

 private:
  bool count(std::size_t index, const Block& block) {
    if (!summaries_[index].add(block)) return false;
    histograms_[index].add(block, summaries_[index].peak());
    return true;
  }

  bool may_omit_;
  std::size_t first_;
  Histogram* histograms_;
};

/// Sums are merged in time order, while counts may go to any thread's histograms.
class LiveTaskSink final : public LiveSink {
 public:
  LiveTaskSink(const Request& request, bool may_omit, const Task& task, Summary* totals,
               Histogram* histograms)
      : LiveSink(may_omit, task.first_output, nullptr, histograms + task.first_output),
        parts_(task.outputs, Summary(request)),
        totals_(totals + task.first_output) {
    summaries_ = parts_.data();
  }

  void commit() override {
    for (std::size_t i = 0; i < parts_.size(); ++i) totals_[i].merge(parts_[i]);
  }

 private:
  std::vector<Summary> parts_;
  Summary* totals_;
};

}  // namespace

LiveAnalysis::LiveAnalysis(const Job& job)
    : job_(job),
      input_(job.conditioning, job.lead_in),
      workspace_(input_.feed()),
      summaries_(input_.feed().outputs(), Summary(job.request)),
      histograms_(input_.feed().outputs()) {
  if (job.remove_mean) refuse_live_mean();
}

void LiveAnalysis::consume(const Frames& frames) {
  LiveSink sink(may_omit(frames), 0, summaries_.data(), histograms_.data());
  input_.feed().run(frames, workspace_, live_sweeps, sink);
}

void LiveAnalysis::consume(const Frames& frames, const Execution& execution) {
  std::array<std::vector<Histogram>, Histogram::most_threads> own;
  input_.feed().run(
      frames, limited(execution, Histogram::most_threads), live_sweeps, [&](const Task& task) {
        std::vector<Histogram>& histograms = task.worker == 0 ? histograms_ : own.at(task.worker);
        histograms.resize(summaries_.size());
        return std::make_unique<LiveTaskSink>(job_.request, may_omit(frames), task,
                                              summaries_.data(), histograms.data());
      });
  for (const std::vector<Histogram>& histograms : own) {
    for (std::size_t i = 0; i < histograms.size(); ++i) histograms_[i].merge(histograms[i]);
  }
}

void LiveAnalysis::update(const Frames& frames) {
  const FloatMode mode(Underflow::flush);
  feed().check(frames);
  if (!may_omit(frames)) require_finite(frames, 0);
  input_.push(frames, [&](const Frames& ready) { consume(ready); });
}

void LiveAnalysis::update(const Frames& frames, const Execution& execution) {
  if (frames.count < 2 * task_frames) {
    update(frames);
    return;
  }
  const FloatMode mode(Underflow::flush);
  feed().check(frames);
  // Working on a copy spares a long block the pass that checks it, and lets it be interrupted.
  LiveAnalysis next = *this;
  try {
    require_finite(frames.filled().slice(0, std::min(input_.lead_in(), frames.count)), 0);
    next.input_.push(frames, [&](const Frames& ready) { next.consume(ready, execution); });
  } catch (const NonFiniteSample&) {
    require_finite(frames, 0);
    throw;
  }
  *this = std::move(next);
}

void LiveAnalysis::flush() {
  input_.flush([&](const Frames& ready) { consume(ready); });
}

void LiveAnalysis::merge(LiveAnalysis other) {
  other.job_.conditioning.sections = job_.conditioning.sections;  // their feeds compare these
  if (job_.request != other.job_.request || job_.conditioning != other.job_.conditioning ||
      job_.lead_in != other.job_.lead_in || !feed().filters_like(other.feed())) {
    throw std::invalid_argument("accumulators of different settings cannot be merged");
  }
  const FloatMode mode(Underflow::gradual);
  other.flush();
  for (std::size_t i = 0; i < summaries_.size(); ++i) {
    summaries_[i].merge(other.summaries_[i]);
    histograms_[i].merge(other.histograms_[i]);
  }
}

std::vector<StreamMetrics> LiveAnalysis::results() const {
  const FloatMode mode(Underflow::gradual);
  std::optional<LiveAnalysis> flushed;
  if (input_.held() > 0) flushed.emplace(*this).flush();
  const LiveAnalysis& state = flushed ? *flushed : *this;
  std::vector<StreamMetrics> found;
  for (std::size_t i = 0; i < summaries_.size(); ++i) {
    const Summary& summary = state.summaries_[i];
    const auto estimate = state.histograms_[i].estimate(summary, job_.request.threshold);
    const auto at = [&](const Crossing& crossing) {
      return summary.metrics(job_.request.k, crossing, feed().gain(i));
    };
    const Metrics low = at(estimate.low), high = at(estimate.high);
    found.push_back({at(estimate.likely),
                     {low.vsi_energy, high.vsi_energy},
                     {low.vsl_energy, high.vsl_energy}});
  }
  return found;
}

}  // namespace vibshock::detail
