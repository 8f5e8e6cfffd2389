#include "selection/short_scan.hpp"

#include <cstring>

namespace vibshock::detail {

std::vector<Outcome> blank_outcomes(const Request& request, const Feed& feed) {
  std::vector<Outcome> outcomes;
  outcomes.reserve(feed.outputs());
  for (std::size_t output = 0; output < feed.outputs(); ++output) {
    outcomes.push_back({Summary(request), {}, feed.gain(output), {}});
  }
  return outcomes;
}

ShortScan::ShortScan(const Request& request, const Feed& feed, const Task& task,
                     std::span<Outcome> outcomes)
    : request_(request),
      task_(task),
      outcomes_(outcomes),
      // Closing a gap in a filter's input would make a shock of its own.
      may_omit_(request.omit_non_finite && feed.passes_gaps()),
      frames_(static_cast<std::size_t>(task.frames)),
      held_(0),
      candidates_(request.crossing && frames_ > block_size ? frames_ + pack_margin : 0) {}

bool ShortScan::add(std::size_t output, const Block& block, std::int64_t position, double* buffer) {
  Outcome& outcome = outcomes_[output];
  Summary& summary = outcome.summary;
  const auto offset = static_cast<std::size_t>(position - task_.position);
  if (takes_sums_) {
    if (offset == 0) summary.clear();
    if (!summary.add(block) && !(may_omit_ && summary.add(finite_part(block, buffer))))
      return false;
  }
  if (!request_.crossing) return true;

  const bool is_one_block = frames_ <= block_size;
  const Block samples = is_one_block ? part_of(block, 0, block.size) : hold(output, block, offset);
  if (samples.size < frames_) return true;
  outcome.crossing = {};
  if (const double peak = summary.peak(); peak > 0) {
    const Energy energy = summary.energy(), target = target_of(energy, request_.threshold);
    outcome.crossing = select_crossing({samples, 0, peak, energy.at(target.exponent)}, target,
                                       is_one_block ? buffer : candidates_.values().data());
  }
  return true;
}

/// Returns the output's samples so far, in a row.
Block ShortScan::hold(std::size_t output, const Block& block, std::size_t offset) {
  const std::size_t bytes = block.is_double ? sizeof(double) : sizeof(float);
  Block samples = part_of(block, 0, offset + block.size);
  if (block.in_place) {
    samples.data = static_cast<const char*>(block.data) - offset * bytes;
    return samples;
  }
  if (held_.values().empty()) held_ = Room(task_.outputs * frames_);
  auto* row = reinterpret_cast<char*>(&held_.values()[(output - task_.first_output) * frames_]);
  std::memcpy(row + offset * bytes, block.data, block.size * bytes);
  samples.data = row;
  return samples;
}

}  // namespace vibshock::detail
