#include "selection/tally.hpp"

#include <utility>

namespace vibshock::detail {

OutputTally::OutputTally(const Plan& plan, std::size_t output) : summary(plan.request) {
  const std::vector<Probe>& probes = plan.probes[output];
  if (!probes.empty()) stretches.room = probes.front().room;
  if (!plan.pooled) return;
  brackets.reserve(probes.size());
  for (const Probe& probe : probes) brackets.emplace_back(probe.bracket, probe.capacity);
}

void OutputTally::merge(OutputTally&& later) {
  summary.merge(later.summary);
  for (Slot& slot : later.slots) {
    if (slots.empty() || slots.back().number != slot.number) {
      slots.push_back(std::move(slot));
    } else {
      slots.back().summary.merge(slot.summary);
    }
  }
  sample.insert(sample.end(), later.sample.begin(), later.sample.end());
  for (std::size_t i = 0; i < brackets.size(); ++i) brackets[i].absorb(later.brackets.at(i));
  for (Stretch& stretch : later.stretches.list) stretches.append(std::move(stretch));
}

Tally::Tally(const Plan& plan) {
  outputs.reserve(plan.probes.size());
  for (std::size_t output = 0; output < plan.probes.size(); ++output) {
    outputs.emplace_back(plan, output);
  }
}

void Tally::merge(Tally&& later) {
  for (std::size_t i = 0; i < outputs.size(); ++i) outputs[i].merge(std::move(later.outputs.at(i)));
}

}  // namespace vibshock::detail
