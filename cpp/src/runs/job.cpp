// From the options to a job, and from a job to its feed.
#include "runs/job.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/messages.hpp"
#include "feed/past.hpp"

namespace vibshock::detail {

Job Job::from(const Options& options) {
  Job job;
  job.request = Request::for_metrics(options.threshold, options.k);
  job.request.omit_non_finite = options.nan_policy == NanPolicy::omit;
  job.conditioning.sections = options.weighting.sections;
  job.conditioning.gains = options.gains;
  job.conditioning.axes = !options.vector || options.keep_axes;
  job.conditioning.vector = options.vector;
  job.lead_in = options.weighting.lead_in;
  job.remove_mean = options.remove_mean;
  if (job.lead_in < 0) throw std::invalid_argument("lead_in must not be negative");
  return job;
}

Job Job::for_means(bool omit_non_finite) {
  Job job;
  job.request = Request::for_moments();
  job.request.omit_non_finite = omit_non_finite;
  return job;
}

Job job_for_channels(const Options& options, std::size_t channels) {
  if (!options.gains.empty() && options.gains.size() != channels) {
    throw std::invalid_argument("expected a gain for each of the " + std::to_string(channels) +
                                " channels, got " + std::to_string(options.gains.size()));
  }
  for (const double gain : options.gains) {
    if (!std::isfinite(gain) || gain == 0) {
      throw std::invalid_argument("a gain must be finite and other than 0, got " + shown(gain));
    }
  }
  Job job = Job::from(options);
  job.conditioning.channels = channels;
  return job;
}

void restart_feed(Feed& feed, const Job& job, const Frames& frames) {
  if (!feed.filters() || job.lead_in == 0 || frames.count == 0) return feed.restart();
  const std::int64_t whole = std::min(job.lead_in, longest_lead_in);
  const Frames lead_in = frames.slice(0, std::min(whole, frames.count));
  require_finite(lead_in, 0);
  feed.start(lead_in, Room(static_cast<std::size_t>(whole)).values());
}

Feed open_feed(const Job& job, const Frames& frames, const Execution& execution) {
  Conditioning conditioning = job.conditioning;
  conditioning.channels = frames.channels.size();
  Feed feed(std::move(conditioning));
  restart_feed(feed, job, frames);
  if (job.remove_mean && feed.passes_offset()) {
    const std::vector<double> means = means_of(frames, job.request.omit_non_finite, execution);
    for (std::size_t i = 0; i < means.size(); ++i) feed.set_mean(i, means[i]);
  }
  return feed;
}

}  // namespace vibshock::detail
