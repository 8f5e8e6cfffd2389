// The one-pass analysis behind Accumulator: a summary and a histogram per output.
#pragma once

#include <vector>

#include "feed/live_feed.hpp"
#include "runs/in_memory.hpp"
#include "sums/histogram.hpp"
#include "vibshock/accumulator.hpp"

namespace vibshock::detail {

class LiveAnalysis {
 public:
  /// The job's conditioning has its channel count.
  explicit LiveAnalysis(const Job& job);

  // A refused block leaves the state as it was. Errors count samples from the start of the block.
  void update(const Frames& frames);
  void update(const Frames& frames, const Execution& execution);
  void merge(LiveAnalysis other);
  void reset() { *this = LiveAnalysis(job_); }

  [[nodiscard]] std::vector<StreamMetrics> results() const;
  [[nodiscard]] const Feed& feed() const { return input_.feed(); }

  /// Users keep these bytes in pickles: a change needs a new format version and a migration.
  template <class Archive>
  void fields(Archive& archive) {
    archive(input_);
    for (std::size_t i = 0; i < summaries_.size(); ++i) {
      archive(summaries_[i], histograms_[i]);
      Loader::require(summaries_[i].same_parts(Summary(job_.request)));
    }
  }

 private:
  [[nodiscard]] bool may_omit(const Frames& frames) const {
    return job_.request.omit_non_finite && (!feed().filters() || !frames.fills.empty());
  }
  void consume(const Frames& frames);
  void consume(const Frames& frames, const Execution& execution);
  void flush();

  Job job_;
  LiveFeed input_;
  Feed::Workspace workspace_;
  std::vector<Summary> summaries_;
  std::vector<Histogram> histograms_;
};

}  // namespace vibshock::detail
