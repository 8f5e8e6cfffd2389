#include "spectra/slab.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/dispatch.hpp"

namespace vibshock::detail {
namespace {

/// At most 16 MB for all outputs. Whole tasks, where they fit, give a weighting its usual bits.
std::int64_t slab_capacity(std::size_t outputs, std::int64_t frames) {
  if (frames < 1) throw std::invalid_argument("the input is empty");
  const std::int64_t share = 8 * task_frames / static_cast<std::int64_t>(outputs);
  const std::int64_t unit = share >= task_frames ? task_frames : std::int64_t{block_size};
  return std::min(frames, std::clamp(share / unit * unit, unit, 4 * task_frames));
}

}  // namespace

class Slab::Writer final : public Sink {
 public:
  Writer(Slab& slab, const Task& task, std::int64_t origin)
      : slab_(slab), first_output_(task.first_output), origin_(origin), peaks_(task.outputs) {}

  bool add(std::size_t output, const Block& block, std::int64_t position, double* buffer) override {
    const WeightSums sums = kernels().whole_power_sums(block, 0, 1);
    if (!std::isfinite(sums.energy) && finite_part(block, buffer).size != block.size) return false;
    peaks_[output - first_output_] = std::max(peaks_[output - first_output_], sums.peak);
    double* out = destination(output, position);
    if (block.data != out) kernels().subtract(block, 0, out);
    return true;
  }

  double* destination(std::size_t output, std::int64_t position) override {
    return slab_.rows_[output] + (position - origin_);
  }

  void commit() override {
    for (std::size_t i = 0; i < peaks_.size(); ++i) {
      slab_.peaks_[first_output_ + i] = std::max(slab_.peaks_[first_output_ + i], peaks_[i]);
    }
  }

 private:
  Slab& slab_;
  std::size_t first_output_;
  std::int64_t origin_;  // the feed's position at the start of the rows
  std::vector<double> peaks_;
};

Slab::Slab(Feed feed, std::int64_t frames)
    : feed_(std::move(feed)),
      frames_(frames),
      capacity_(slab_capacity(feed_.outputs(), frames)),
      rows_(feed_.outputs(), capacity_),
      peaks_(feed_.outputs()) {}

void Slab::add(const Frames& frames, const Execution& execution, const Use& use) {
  if (frames.count > frames_ - position_ - filled_) {
    throw std::invalid_argument("a spectrum got more frames than it was made for");
  }
  for (std::int64_t done = 0; done < frames.count;) {
    const std::int64_t length = std::min(capacity_, frames_ - position_);
    const std::int64_t count = std::min(length - filled_, frames.count - done);
    const std::int64_t origin = feed_.position() - filled_;
    feed_.run(frames.slice(done, count), execution, 1,
              [&](const Task& task) { return std::make_unique<Writer>(*this, task, origin); });
    done += count;
    filled_ += count;
    if (filled_ < length) return;
    use(position_, length);
    position_ += length;
    filled_ = 0;
  }
}

void Slab::require_complete() const {
  if (position_ != frames_) throw std::logic_error("a spectrum has not had all its frames");
}

double checked_for_overflow(double value) {
  if (std::isfinite(value)) return value;
  throw std::overflow_error("the samples overflow float64 in the filters of the spectrum");
}

}  // namespace vibshock::detail
