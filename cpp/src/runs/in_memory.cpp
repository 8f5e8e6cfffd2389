#include "runs/in_memory.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "base/float_mode.hpp"
#include "base/threads.hpp"

namespace vibshock::detail {
namespace {

/// The channels that are analysed at once; more would leave each too little of the budget.
constexpr std::size_t channels_per_batch = 8;

int analyze_together(const Job& job, const Frames& frames, const Execution& execution,
                     std::size_t first_output, const Deliver& deliver) {
  Analysis analysis(job.request, open_feed(job, frames, execution), frames.count, job.budget);
  analysis.set_growth(1);  // threads wait at the end of each round, and a miss costs little here
  analysis.preview(frames, execution);
  while (!analysis.done()) {
    analysis.add(frames, execution);
    analysis.finish_pass();
  }
  for (const Outcome& outcome : analysis.outcomes()) deliver(first_output++, outcome);
  return analysis.passes();
}

/// Calls `solve(problem, execution)` for each of many problems of `size` samples. Short ones get a
/// thread each, and long ones all threads in turn.
template <class Solve>
void solve_all(std::size_t problems, std::int64_t size, const Execution& execution, Solve solve) {
  if (size > 4 * task_frames) {
    for (std::size_t problem = 0; problem < problems; ++problem) solve(problem, execution);
    return;
  }
  constexpr std::int64_t overhead = 2048;  // of a problem, in samples
  const auto per_task = static_cast<std::size_t>(task_frames / (size + overhead) + 1);
  run_in_order((problems + per_task - 1) / per_task, execution,
               [&](std::size_t task, std::size_t) -> Commit {
                 const std::size_t end = std::min(problems, (task + 1) * per_task);
                 for (std::size_t i = task * per_task; i < end; ++i) solve(i, Execution{1, {}});
                 return {};
               });
}

}  // namespace

std::vector<double> means_of(const Frames& frames, bool omit_non_finite,
                             const Execution& execution) {
  Job job;
  job.request = Request::for_moments();
  job.request.omit_non_finite = omit_non_finite;
  std::vector<double> means(frames.channels.size());
  analyze_frames(job, frames, execution, [&](std::size_t channel, const Outcome& outcome) {
    means[channel] = outcome.summary.moments().mean;
  });
  return means;
}

int analyze_frames(const Job& job, const Frames& frames, const Execution& execution,
                   const Deliver& deliver) {
  const FloatMode mode(Underflow::gradual);
  const std::size_t channels = frames.channels.size();
  if (channels <= channels_per_batch || job.conditioning.vector) {
    return analyze_together(job, frames, execution, 0, deliver);
  }
  std::vector<int> passes((channels + channels_per_batch - 1) / channels_per_batch);
  const auto solve = [&](std::size_t batch, const Execution& own) {
    const std::size_t first = batch * channels_per_batch;
    Frames part = frames;
    part.channels = frames.channels.subspan(first, std::min(channels_per_batch, channels - first));
    Job own_job = job;
    std::vector<double>& gains = own_job.conditioning.gains;
    gains.erase(gains.begin(), gains.begin() + std::min(std::ssize(gains), std::ptrdiff_t(first)));
    passes[batch] = analyze_together(own_job, part, own, first, deliver);
  };
  try {
    solve_all(passes.size(), frames.count * std::int64_t{channels_per_batch}, execution, solve);
  } catch (const NonFiniteSample&) {
    require_finite(frames, 0);  // names the earliest of all channels, by its own number
    throw;
  }
  return std::ranges::max(passes);
}

std::vector<Metrics> analyze_windows(const Job& job, const Frames& frames, std::int64_t window,
                                     std::int64_t hop, const Execution& execution) {
  if (window < 1 || hop < 1) throw std::invalid_argument("window and hop must be at least 1");
  const auto windows = static_cast<std::size_t>(window_count(frames.count, window, hop));
  const std::size_t outputs =
      (job.conditioning.axes ? frames.channels.size() : 0) + (job.conditioning.vector ? 1 : 0);
  std::vector<Metrics> results(windows * outputs);
  const auto solve = [&](std::size_t index, const Execution& own) {
    const std::int64_t start = static_cast<std::int64_t>(index) * hop;
    try {
      analyze_frames(job, frames.slice(start, window), own,
                     [&](std::size_t output, const Outcome& outcome) {
                       results[index * outputs + output] = outcome.metrics(job.request);
                     });
    } catch (const NonFiniteSample& error) {
      throw NonFiniteSample(error.channel(), start + error.index());
    }
  };
  solve_all(windows, window * std::ssize(frames.channels), execution, solve);
  return results;
}

}  // namespace vibshock::detail
