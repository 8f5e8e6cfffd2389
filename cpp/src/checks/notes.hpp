// What the checks of a measurement note of a piece of one channel. Pieces are cut into cells of
// about 25 ms, and do not depend on each other. Positions are frames of the source.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace vibshock::detail {

/// Lengths in frames.
struct CheckPlan {
  std::int64_t cell;
  std::int64_t cells_per_block;  // a block has one value of the baseline
  std::int64_t shortest_flat;
  std::int64_t half_millisecond;  // 0 where that is too short to measure the steps at shocks

  /// How far the notes look beyond a piece.
  [[nodiscard]] std::int64_t margin() const;
};

struct Cell {
  std::int64_t start = 0, stop = 0;
  std::int64_t peak_at = 0;  // or the middle, where no peak stands out
  double centre = 0, minimum = 0, maximum = 0;
  std::array<double, 7> sums{};  // of the powers of the finite samples less the centre, from 0
  /// About each cell's own mean: the sums of the powers 2, 4 and 6; those of 4 and 6 after
  /// smoothing; and that of 4 times the number of samples that the cell's peaks amount to.
  std::array<double, 6> local{};
  double shock = 0;  // its height above the centre, if one stands out
  double step = 0;   // the level just after the shock less that before it, or NaN

  /// Takes in the sums of another.
  void absorb(const Cell& other);
};

/// A value among the most extreme, and how often a cell has it.
struct Hit {
  float value;  // times the sign of its side
  std::int64_t start, stop;
  std::array<std::size_t, 3> repeats;  // see Repeats
};

/// A run of one value. Its sides are the range of the samples next to it if they vibrate, 0 if they
/// are calm, and NaN if there are none.
struct Flat {
  std::int64_t start, stop;
  double value, before, after;
};

constexpr std::size_t kept_extremes = 8;

/// The notes of a channel's consecutive pieces. Sides are the top and then the bottom.
class Notes {
 public:
  /// Values below the `floors` are known not to be among the most extreme.
  Notes(const CheckPlan& plan, std::array<float, 2> floors);

  /// A margin lies on both sides of the samples, with NaN where the signal has none.
  void add(std::span<float> samples, std::int64_t position);

  std::vector<Cell> cells;
  std::array<std::vector<Hit>, 2> hits;
  std::vector<Flat> flats;  // also the parts of those that may go on in another piece

 private:
  void add_cell(std::span<float> samples, std::int64_t position);
  void add_hits(std::span<const float> samples, const Cell& cell, std::size_t side);
  void add_flats(std::span<const float> samples, std::int64_t position);

  CheckPlan plan_;
  std::array<std::array<float, kept_extremes>, 2> extremes_{};  // descending
};

}  // namespace vibshock::detail
