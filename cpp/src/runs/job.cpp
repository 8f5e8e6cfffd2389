// From the options to a job, and from a job to its feed.
#include <algorithm>
#include <stdexcept>
#include <utility>

#include "runs/in_memory.hpp"

namespace vibshock::detail {

Job Job::from(const Options& options) {
  Job job;
  job.request = Request::for_metrics(options.threshold, options.k);
  job.request.omit_non_finite = options.nan_policy == NanPolicy::omit;
  job.conditioning.sections = options.weighting.sections;
  job.conditioning.axes = !options.vector;
  job.conditioning.vector = options.vector;
  job.lead_in = options.weighting.lead_in;
  job.remove_mean = options.remove_mean;
  if (job.lead_in < 0) throw std::invalid_argument("lead_in must not be negative");
  return job;
}

Feed open_feed(const Job& job, const Frames& frames, const Execution& execution) {
  Conditioning conditioning = job.conditioning;
  conditioning.channels = frames.channels.size();
  Feed feed(std::move(conditioning));
  if (feed.filters() && job.lead_in > 0) {
    const Frames lead_in = frames.slice(0, std::min(job.lead_in, frames.count));
    const std::vector<double> levels = means_of(lead_in, false, execution);
    for (std::size_t i = 0; i < levels.size(); ++i) feed.set_level(i, levels[i]);
  }
  if (job.remove_mean && feed.passes_offset()) {
    const std::vector<double> means = means_of(frames, job.request.omit_non_finite, execution);
    for (std::size_t i = 0; i < means.size(); ++i) feed.set_mean(i, means[i]);
  }
  return feed;
}

}  // namespace vibshock::detail
