#include "runs/short_run.hpp"

#include <utility>

namespace vibshock::detail {
namespace {

Feed feed_for(Conditioning conditioning, const Frames& shape) {
  conditioning.channels = shape.channels.size();
  return Feed(std::move(conditioning));
}

}  // namespace

bool shares_sums(const Job& job, std::int64_t window, std::int64_t hop) {
  return hop >= 256 && hop <= window / 2 && !job.remove_mean && job.conditioning.sections.empty();
}

ShortRun::ShortRun(const Job& job, const Frames& shape, std::int64_t hop)
    : job_(job),
      hop_(hop),
      feed_(feed_for(job.conditioning, shape)),
      workspace_(feed_),
      outcomes_(blank_outcomes(job.request, feed_)),
      scan_(job_.request, feed_, {0, feed_.outputs(), 0, shape.count, 0}, outcomes_) {
  if (job.remove_mean && feed_.passes_offset()) {
    means_ = std::make_unique<ShortRun>(Job::for_means(job.request.omit_non_finite), shape);
  }
  if (hop == 0) return;
  Job sums = job;
  sums.request.crossing = false;
  hop_sums_ = std::make_unique<ShortRun>(sums, shape.slice(0, hop));
  if (const std::int64_t rest = shape.count % hop; rest > 0) {
    rest_sums_ = std::make_unique<ShortRun>(sums, shape.slice(0, rest));
  }
  hops_.resize(static_cast<std::size_t>(shape.count / hop));
  scan_.rely_on_summaries();
}

std::span<Outcome> ShortRun::analyze(const Frames& frames) {
  restart_feed(feed_, job_, frames);
  if (means_) {
    for (std::size_t channel = 0; const Outcome& found : means_->analyze(frames)) {
      feed_.set_mean(channel++, found.summary.moments().mean);
    }
  }
  if (hop_sums_) merge_hops(frames);
  feed_.run(frames, workspace_, 1, scan_);
  return outcomes_;
}

/// A window's sums do not depend on which of its hops were known already.
void ShortRun::merge_hops(const Frames& window) {
  for (Outcome& outcome : outcomes_) outcome.summary.clear();
  std::int64_t offset = 0;
  for (; offset + hop_ <= window.count; offset += hop_) {
    const Frames part = window.slice(offset, hop_);
    Hop& hop = hops_[static_cast<std::size_t>(part.first / hop_) % hops_.size()];
    if (hop.channels != part.channels.data() || hop.first != part.first) {
      const std::span<const Outcome> found = hop_sums_->analyze(part);
      hop.channels = part.channels.data();
      hop.first = part.first;
      hop.summaries.resize(found.size());
      for (std::size_t i = 0; i < found.size(); ++i) hop.summaries[i] = found[i].summary;
    }
    for (std::size_t i = 0; i < outcomes_.size(); ++i) outcomes_[i].summary.merge(hop.summaries[i]);
  }
  if (!rest_sums_) return;
  const auto rest = rest_sums_->analyze(window.slice(offset, window.count - offset));
  for (std::size_t i = 0; i < rest.size(); ++i) outcomes_[i].summary.merge(rest[i].summary);
}

}  // namespace vibshock::detail
