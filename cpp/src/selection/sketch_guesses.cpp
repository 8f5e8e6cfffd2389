// The brackets that a sketch proposes.
#include <algorithm>
#include <cmath>
#include <vector>

#include "selection/sketch.hpp"

namespace vibshock::detail {

/// The sketch's cumulative energy and count, and how uncertain they are.
class Sketch::Curve {
 public:
  /// A zone's or a run's energy up to a level and beyond it, and the squares of those terms.
  struct Sides {
    double energy[2] = {}, squares[2] = {};

    [[nodiscard]] double total() const { return energy[0] + energy[1]; }
  };

  explicit Curve(const Sketch& sketch)
      : sketch_(sketch),
        points_(sketch.points_),
        exponent_(exponent_for(points_.back().magnitude)) {
    energies_.reserve(points_.size());
    counts_.reserve(points_.size() + 1);
    counts_.push_back(0);
    double energy = 0;
    for (const Point& point : points_) {
      energies_.push_back(energy += point.count * power(point.magnitude));
      counts_.push_back(counts_.back() + point.count);
    }
  }

  [[nodiscard]] int exponent() const { return exponent_; }
  [[nodiscard]] double total() const { return energies_.back(); }

  [[nodiscard]] double level_at(double energy) const {
    if (!(energy > 0)) return smallest_positive;
    const auto index = std::ranges::lower_bound(energies_, energy) - energies_.begin();
    return index == std::ssize(points_) ? largest_finite : points_.begin()[index].magnitude;
  }

  /// Its share is of `population` samples.
  [[nodiscard]] Bracket between(double low_energy, double high_energy, double population) const {
    const double low = level_at(low_energy), high = std::max(low, level_at(high_energy));
    const auto first = std::ranges::upper_bound(points_, low, {}, &Point::magnitude);
    const auto end = std::ranges::lower_bound(first, points_.end(), high, {}, &Point::magnitude);
    const auto count = [&](auto point) { return counts_.begin()[point - points_.begin()]; };
    return {low, high, std::min((count(end) - count(first)) / population, 1.0)};
  }

  [[nodiscard]] std::vector<Sides> zones_at(double level) const {
    std::vector<Sides> zones(sketch_.zones_.size());
    for (const Point& point : points_) {
      const double energy = point.count * power(point.magnitude);
      const std::size_t side = point.magnitude > level ? 1 : 0;
      zones[point.zone].energy[side] += energy;
      zones[point.zone].squares[side] += energy * energy;
    }
    return zones;
  }

  /// The standard error of the energy up to a level, from drawing so few magnitudes.
  [[nodiscard]] double error_at(double level, const std::vector<Sides>& zones) const {
    double variance = 0;
    for (std::size_t i = 0; i < zones.size(); ++i) {
      const Zone& zone = sketch_.zones_[i];
      const Sides& sides = zones[i];
      if (level < zone.low || level > zone.high || zone.low == zone.high) continue;
      if (!(sides.total() > 0)) continue;
      const double low = sides.energy[0] / sides.total(), high = 1 - low;
      // One more draw stands for what all of them may have missed.
      // Just outside a bracket that is little, however few they were.
      const auto& [border, density] = zone.border;
      const double near = density > 0 ? density * std::abs(level - border) : largest_finite;
      const double unseen =
          std::min(std::min(zone.count_per_draw, near) * power(level), sides.total());
      variance += high * high * sides.squares[0] + low * low * sides.squares[1] + unseen * unseen;
    }
    return std::sqrt(variance);
  }
  [[nodiscard]] double error_at(double level) const { return error_at(level, zones_at(level)); }

 private:
  [[nodiscard]] double power(double magnitude) const {
    const double scaled = magnitude * scale_for(exponent_);
    return scaled * scaled;
  }

  const Sketch& sketch_;
  const std::vector<Point>& points_;
  int exponent_;
  std::vector<double> energies_, counts_;  // through each point, and before it
};

/// The runs disagree about the crossing, which tells how far it may yet drift, however long the
/// signal's memory is.
Bracket Sketch::ahead(const Outlook& outlook, const StretchIndex& index) const {
  const Curve curve(*this);
  const double goal = threshold_ * curve.total(), level = curve.level_at(goal);
  const std::vector<Curve::Sides> zones = curve.zones_at(level);
  std::vector<double> reached(runs_.size()), totals(runs_.size());
  double all_reached = 0;
  for (std::size_t i = 0; i < zones.size(); ++i) {
    reached[zones_[i].run] += zones[i].energy[0] / curve.total();
    totals[zones_[i].run] += zones[i].total() / curve.total();
    all_reached += zones[i].energy[0] / curve.total();
  }
  double squares = 0, concentration = 0, density = 0;
  for (std::size_t run = 0; run < runs_.size(); ++run) {
    const double excess = reached[run] - all_reached * totals[run];
    squares += excess * excess;
    concentration += totals[run] * totals[run];
    if (runs_[run] > 0) density += totals[run] * totals[run] / real(runs_[run]);
  }
  // Quiet runs do not count here: the frames to come may well have no pause.
  const double population = 1 / density;
  // Widths are relative to the goal. Few runs that count leave the drift itself uncertain.
  constexpr double widest = 4;
  const double others = 1 - concentration;
  const double scatter = std::sqrt(squares / others) / threshold_;
  const double drift = scatter * std::sqrt(1 - 0.9 * outlook.seen);
  const double wanted =
      (outlook.deviations * drift + outlook.flanks * scatter * std::sqrt(outlook.seen)) *
          (1 + 2 * concentration / others) +
      5 * outlook.seen * curve.error_at(level, zones) / goal;
  double width = others > 0.01 && wanted < widest ? wanted : widest;

  const auto narrowed_to = [&](double share) {
    while (width > 1e-9) {
      const Bracket bracket =
          curve.between(goal / std::exp(width), goal * std::exp(width), population);
      if (bracket.share <= share) return bracket;
      width *= 0.85;
    }
    return curve.between(goal, goal, population);
  };
  const double at_stake = std::min(real(index.count_reaching(level)) / population, 1.0);
  const Bracket bracket = narrowed_to(std::min(outlook.most, outlook.worthwhile * at_stake));
  // One that will likely miss anyway is still of use to the next guess, however narrow it is.
  return width < std::min(1.5 * drift, 0.7) ? narrowed_to(0.005 * at_stake) : bracket;
}

Bracket Sketch::around(const Energy& target) const {
  if (empty()) return {};
  constexpr double errors = 4;
  const Curve curve(*this);
  const double goal = target.at(curve.exponent());
  if (!(goal > 1e-100 * curve.total())) return {};  // the squares of such energies vanish
  const double error = curve.error_at(curve.level_at(goal));
  const Bracket first = curve.between(goal - errors * error, goal + errors * error, real(count_));
  return curve.between(goal - errors * std::max(error, curve.error_at(first.low)),
                       goal + errors * std::max(error, curve.error_at(first.high)), real(count_));
}

}  // namespace vibshock::detail
