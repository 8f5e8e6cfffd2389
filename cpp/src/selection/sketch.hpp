// An estimate of how the energy seen so far is spread over the magnitudes. It only ever guesses.
//
// A run of stretches falls into zones: below its bracket, inside and above. The count and energy of
// each are known exactly, so a few random magnitudes per zone place a crossing that lies inside the
// brackets far better than a sample of the whole signal could.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "selection/stretch_index.hpp"

namespace vibshock::detail {

class Sketch {
 public:
  /// What a bracket for the frames to come has to allow for.
  struct Outlook {
    double seen;        // the share of the frames
    double deviations;  // of the crossing's drift, that the bracket should cover
    double flanks;      // standard errors of the final crossing, that it should cover beyond that
    double most;        // of the samples, that may lie inside
    double worthwhile;  // the same, of the samples that a miss would have read again
  };

  explicit Sketch(double threshold) : threshold_(threshold) {}

  /// Adds the next stretches, which had one bracket. `sample` is in time order, and covers them
  /// and all before.
  void add(std::span<const Stretch> stretches, std::span<const double> sample);
  [[nodiscard]] bool empty() const { return points_.empty(); }
  void clear() { *this = Sketch(threshold_); }

  /// For the crossing of the whole signal, if it goes on as it has.
  [[nodiscard]] Bracket ahead(const Outlook& outlook, const StretchIndex& index) const;
  /// For the level at which the frames seen reach `target`.
  [[nodiscard]] Bracket around(const Energy& target) const;

 private:
  struct Point {
    double magnitude, count;
    std::size_t zone;
  };
  /// Where a zone meets a bracket, inside which the samples per unit of magnitude are known.
  struct Border {
    double level = 0, density = 0;
  };
  struct Zone {
    double low, high;
    double count_per_draw;
    std::size_t run;
    Border border;
  };
  class Curve;

  void add_run(std::span<const Stretch> run, std::span<const double> drawn, double weight);
  void add_zone(const Bin& totals, double low, std::span<const double> drawn, const Border& border);

  double threshold_;
  std::vector<Point> points_;  // ascending
  std::vector<Zone> zones_;
  std::vector<std::int64_t> runs_;  // their counts
  std::int64_t count_ = 0;
};

}  // namespace vibshock::detail
