// A bracket for a whole recording, from short excerpts that are spread over it. Where the level
// drifts, what has been read so far is no fair sample of the rest, but these are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "selection/layout.hpp"
#include "selection/quickselect.hpp"

namespace vibshock::detail {

/// One block from a random place in each of some equal parts: at most 1/32 of the frames, or 1/16
/// for a closer look. None if they would be too few, or hardly more than at the first look.
std::vector<Span> excerpts_of(const Span& whole, bool is_closer_look);

class Forecast {
 public:
  /// Takes random samples of the next excerpt, a block of them at most.
  void add(std::span<const double> drawn);
  /// Follows the last of a look. Each draw stands for `weight` frames, and the share `most` of all
  /// the samples may lie inside the bracket. Returns whether a closer look would narrow it
  /// usefully.
  bool finish(double threshold, double weight, double most);

  /// Nothing if the excerpts say too little, or did not foresee the `energy` of the share `seen`
  /// of the frames, as when they miss rare shocks.
  [[nodiscard]] std::optional<Bracket> bracket(double seen, double energy) const;

 private:
  std::vector<double> drawn_;
  std::vector<std::size_t> sizes_;  // of each excerpt's draws
  std::vector<double> energies_;    // of the part that each stands for
  std::optional<Bracket> bracket_;
  double tolerance_ = 0;
};

}  // namespace vibshock::detail
