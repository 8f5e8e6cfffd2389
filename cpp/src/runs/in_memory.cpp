#include "runs/in_memory.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <stdexcept>

#include "base/float_mode.hpp"
#include "base/threads.hpp"
#include "runs/short_run.hpp"

namespace vibshock::detail {
namespace {

std::size_t outputs_of(const Job& job, std::size_t channels) {
  return (job.conditioning.axes ? channels : 0) + (job.conditioning.vector ? 1 : 0);
}

std::vector<Outcome> analyze_long(const Job& job, const Frames& frames,
                                  const Execution& execution) {
  // Many channels would leave each too little of one budget, and need a second pass.
  const std::uint64_t budget = frames.channels.size() > 8 ? 2 * job.budget : job.budget;
  Analysis analysis(job.request, open_feed(job, frames, execution), frames.count, budget);
  analysis.set_growth(1);  // threads wait at the end of each round, and a miss costs little here
  analysis.preview(frames, execution);
  while (!analysis.done()) {
    analysis.add(frames, execution);
    analysis.finish_pass();
  }
  return analysis.outcomes();
}

/// How many channels are analysed at once. Those that share cache lines are, so that memory is
/// read once; the very short ones, which then share the feed's work; and those whose next window
/// needs the sums of this one.
std::size_t batch_size(const Job& job, const Frames& frames, std::int64_t window,
                       std::int64_t hop) {
  const std::size_t channels = frames.channels.size();
  if (job.conditioning.vector) return channels;
  const bool gains = window <= std::int64_t{block_size} || are_interleaved(frames.channels) ||
                     (window <= task_frames && shares_sums(job, window, hop));
  if (!gains) return 1;
  const bool is_too_much = is_short(job.request, window, job.budget) &&
                           !is_short(job.request, window, job.budget / channels_per_task);
  return std::min(channels, is_too_much ? channels_per_task / 2 : channels_per_task);
}

/// Each batch of channels of each window is a problem of its own.
class Problems {
 public:
  Problems(const Job& job, const Frames& frames, std::int64_t window, std::int64_t hop,
           const Deliver& deliver)
      : job_(job),
        frames_(frames),
        window_(window),
        hop_(hop),
        deliver_(deliver),
        batch_(batch_size(job, frames, window, hop)),
        batches_((frames.channels.size() + batch_ - 1) / batch_),
        outputs_(outputs_of(job, frames.channels.size())),
        is_short_(is_short(job.request, window, job.budget / outputs_of(job, batch_))),
        shares_sums_(is_short_ && shares_sums(job, window, hop)) {}

  /// Problems that have too few tasks to keep the threads busy get a thread each.
  void solve_all(const Execution& execution) {
    const auto problems =
        batches_ * static_cast<std::size_t>(window_count(frames_.count, window_, hop_));
    if (problems == 1 && !is_short_) return solve(0, 0, execution);
    if (window_ > 16 * task_frames ||
        (window_ > task_frames && problems < 2 * thread_count(execution))) {
      for (std::size_t problem = 0; problem < problems; ++problem) solve(problem, 0, execution);
      return;
    }
    const std::int64_t overhead = is_short_ ? 128 : 2048;  // of a signal, in samples
    const std::int64_t cost = (window_ + overhead) * static_cast<std::int64_t>(batch_);
    auto per_task = static_cast<std::size_t>(task_frames / 2 / cost + 1);
    if (shares_sums_) {  // a thread's first window gains nothing
      per_task =
          std::max(per_task, std::min<std::size_t>(problems / 4 / thread_count(execution), 32));
    }
    const Execution serial = {1, {}};
    run_in_order((problems + per_task - 1) / per_task, execution,
                 [&](std::size_t task, std::size_t worker) -> Commit {
                   const std::size_t end = std::min(problems, (task + 1) * per_task);
                   for (std::size_t i = task * per_task; i < end; ++i) solve(i, worker, serial);
                   return {};
                 });
  }

 private:
  void solve(std::size_t problem, std::size_t worker, const Execution& execution) {
    const std::size_t index = problem / batches_, first = problem % batches_ * batch_;
    const std::int64_t start = static_cast<std::int64_t>(index) * hop_;
    const Frames window = frames_.slice(start, window_);
    Frames part = window;
    part.channels = part.channels.subspan(first, std::min(batch_, part.channels.size() - first));
    try {
      if (!is_short_) {
        std::vector<Outcome> outcomes = analyze_long(job_, part, execution);
        return hand_over(outcomes, index, first);
      }
      std::unique_ptr<ShortRun>& run = runs_[worker][part.channels.size() < batch_ ? 1 : 0];
      if (!run) run = std::make_unique<ShortRun>(job_, part, shares_sums_ ? hop_ : 0);
      hand_over(run->analyze(part), index, first);
    } catch (const NonFiniteSample&) {
      require_finite(window, start);  // names the earliest of all channels, by its own number
      throw;
    }
  }

  void hand_over(std::span<Outcome> outcomes, std::size_t window, std::size_t output) const {
    const std::vector<double>& gains = job_.conditioning.gains;
    for (Outcome& outcome : outcomes) {
      // A batch's feed had the gains of the first channels, which change no sample.
      if (batches_ > 1 && output < gains.size()) outcome.gain = gains[output];
      deliver_(window * outputs_ + output++, outcome);
    }
  }

  const Job& job_;
  const Frames& frames_;
  std::int64_t window_, hop_;
  const Deliver& deliver_;
  std::size_t batch_, batches_, outputs_;
  bool is_short_, shares_sums_;
  // Each worker's, for whole batches and for the last.
  std::array<std::array<std::unique_ptr<ShortRun>, 2>, max_threads> runs_;
};

}  // namespace

std::vector<double> means_of(const Frames& frames, bool omit_non_finite,
                             const Execution& execution) {
  std::vector<double> means(frames.channels.size());
  analyze_frames(Job::for_means(omit_non_finite), frames, execution,
                 [&](std::size_t channel, const Outcome& outcome) {
                   means[channel] = outcome.summary.moments().mean;
                 });
  return means;
}

void analyze_frames(const Job& job, const Frames& frames, const Execution& execution,
                    const Deliver& deliver) {
  if (frames.count <= 0) throw std::invalid_argument("the input is empty");
  analyze_windows(job, frames, frames.count, frames.count, execution, deliver);
}

void analyze_windows(const Job& job, const Frames& frames, std::int64_t window, std::int64_t hop,
                     const Execution& execution, const Deliver& deliver) {
  if (window < 1 || hop < 1) throw std::invalid_argument("window and hop must be at least 1");
  const FloatMode mode(Underflow::gradual);
  Problems(job, frames, window, hop, deliver).solve_all(execution);
}

}  // namespace vibshock::detail
