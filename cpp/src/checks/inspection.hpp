// Gathers the evidence for the checks of a measurement from the chunks of any pass. Pieces lie at
// fixed positions, so neither the chunks nor the threads change it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "base/block.hpp"
#include "checks/evidence.hpp"
#include "vibshock/options.hpp"

namespace vibshock::detail {

class Inspection {
 public:
  Inspection(const CheckPlan& plan, std::size_t channels);

  /// Positions must ascend, and may leave frames out.
  void add(const Frames& frames, std::int64_t position, const Execution& execution);
  /// Takes in the frames that wait for their successors, as if the signal ended here.
  void interrupt();

  [[nodiscard]] Evidence& evidence(std::size_t channel) { return evidence_.at(channel); }

 private:
  void note_until(std::int64_t stop, const Frames& frames, const Execution& execution);
  void read(const Frames& frames, std::size_t channel, std::int64_t start,
            std::span<float> out) const;

  CheckPlan plan_;
  std::int64_t piece_;
  std::vector<Evidence> evidence_;
  std::int64_t noted_ = 0, received_ = 0;  // positions
  std::vector<std::vector<float>> held_;   // each channel's last frames before `received_`
};

}  // namespace vibshock::detail
