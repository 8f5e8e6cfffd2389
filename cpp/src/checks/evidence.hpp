// The notes of one channel, boiled down to what the rules of the checks need.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "checks/notes.hpp"

namespace vibshock::detail {

/// One of the most extreme values.
struct Extreme {
  float value;  // times the sign of its side
  std::array<std::size_t, 3> repeats;
  std::vector<std::array<std::int64_t, 2>> spans;  // of the cells that have it
};

/// The level about which a block vibrates.
struct Baseline {
  std::int64_t start, stop;
  float level;  // the median of its cells' means, which the impulse of a shock does not move
  float shock;  // the highest
};

/// What is judged for each operation by itself.
struct OperationEvidence {
  std::vector<std::pair<double, Cell>> highest;  // a heap, by the distance from the mean so far
  Cell rest;                                     // all other cells
  std::vector<Baseline> baselines;
  /// Sums of 1, s, l, s², l² and s l, for the step at each shock and the lasting change of the
  /// level across it, both as shares of the shock.
  std::array<double, 6> steps{};
  double count = 0, sum = 0;
};

class Evidence {
 public:
  explicit Evidence(const CheckPlan& plan) : plan_(plan) {}

  void add(const Notes& notes);
  /// The next notes, if any, do not follow on from the last.
  void interrupt();
  /// What a value must reach on each side to be among the extremes.
  [[nodiscard]] std::array<float, 2> floors() const;

  OperationEvidence operation;
  std::array<std::vector<Extreme>, 2> extremes;  // descending
  std::vector<Flat> flats;                       // those without a calm side
  std::vector<double> resting_values;            // of the others

 private:
  void add_hit(std::vector<Extreme>& side, const Hit& hit) const;
  void rank(const Cell& cell);
  void follow_level(const Cell& cell);
  void close_block();
  void close_flat();

  struct Recent {
    double centre, shock, step;
  };
  static constexpr std::size_t lasting_cells = 4;

  CheckPlan plan_;
  std::optional<Flat> flat_;
  Baseline block_{};
  std::vector<double> centres_;  // of the block's cells
  std::array<Recent, 2 * lasting_cells + 2> recent_{};
  std::size_t seen_ = 0;
};

}  // namespace vibshock::detail
