#include "vibshock/dose.hpp"

#include <stdexcept>

#include "base/float_mode.hpp"
#include "dose/dose_meter.hpp"
#include "runs/job.hpp"
#include "vibshock/weighting.hpp"

namespace vibshock {
namespace {

template <class Sums>
auto dose_of(const Samples& samples, double sample_rate, std::string_view weighting,
             const Execution& execution) {
  const detail::FloatMode mode(detail::Underflow::gradual);
  const auto frames = detail::Frames::of({&samples, 1});
  if (frames.count == 0) throw std::invalid_argument("the input is empty");
  Options options;
  options.weighting = named_weighting(weighting, sample_rate);
  detail::DoseMeter<Sums> meter(detail::open_feed(detail::Job::from(options), frames, execution),
                                sample_rate, {{0, frames.count}});
  meter.add(frames, execution);
  return meter.dose(0);
}

}  // namespace

VibrationDose vibration_dose(const Samples& samples, double sample_rate, std::string_view weighting,
                             const Execution& execution) {
  return dose_of<detail::VibrationSums>(samples, sample_rate, weighting, execution);
}

SpineDose spine_dose(const Samples& samples, double sample_rate, const Execution& execution) {
  return dose_of<detail::SpinePeaks>(samples, sample_rate, "spine", execution);
}

}  // namespace vibshock
