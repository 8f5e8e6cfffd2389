// What a task does with each block of one output.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "selection/tally.hpp"

namespace vibshock::detail {

class OutputScan {
 public:
  OutputScan(const Plan& plan, std::size_t output, std::int64_t frames, bool may_omit);

  /// As `Sink::add`.
  [[nodiscard]] bool add(const Block& given, std::int64_t position, double* buffer);
  /// Follows the last block.
  void finish();
  [[nodiscard]] OutputTally&& take() { return std::move(tally_); }

 private:
  [[nodiscard]] std::optional<Gist> sum(Summary& summary, const Block& block, double* buffer,
                                        Summary* also = nullptr) const;
  [[nodiscard]] Summary* slot();
  void draw(const Block& block, std::int64_t position);
  void probe(std::vector<BracketTally>& brackets, const Block& block,
             const std::optional<Gist>& gist, double* buffer);
  void enter(std::int64_t position);
  void add_to_stretch(const Block& piece, std::optional<Gist> gist, double* buffer);
  void close_stretch();

  const Plan& plan_;
  const std::vector<Probe>& probes_;
  std::int64_t frames_;
  bool may_omit_, last_was_split_ = false;
  OutputTally tally_;
  // With an index:
  std::int64_t next_cut_ = 0;
  std::optional<Stretch> stretch_;      // none while frames are passed over
  std::vector<BracketTally> brackets_;  // of that stretch
  Marks marks_{};
};

}  // namespace vibshock::detail
