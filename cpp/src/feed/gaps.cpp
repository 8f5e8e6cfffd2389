// A straight line across a gap would not do: it holds whatever values the signal had at the edges,
// and a weighting that integrates makes a shock of that. So each side is continued as the start of
// a recording is, and one continuation fades into the other.
#include "feed/gaps.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/block.hpp"
#include "base/float_mode.hpp"
#include "base/numeric.hpp"
#include "feed/past.hpp"

namespace vibshock::detail {
namespace {

/// A short gap needs only its near neighbours, which keeps many of them cheap.
constexpr std::size_t least_context = 512, context_per_missing = 32;

double smooth_step(double t) { return t * t * (3 - 2 * t); }

/// The signal on one side of a gap, continued into it.
class Side {
 public:
  /// From the finite samples that begin at `edge` and lead away from the gap: at most `available`.
  void fit(const double* edge, std::ptrdiff_t step, std::size_t available, std::size_t context) {
    std::size_t count = 1;
    const std::size_t most = std::min(available, context);
    while (count < most && std::isfinite(edge[step * static_cast<std::ptrdiff_t>(count)])) ++count;
    room_.resize(context);
    samples_ = Samples(edge, count, step);
    past_ = past_of(samples_, room_);
  }

  /// Far ahead, a prediction from the middle of a blow can stray. The samples turned about the edge
  /// never do, since they keep the velocity in its range, so they stand in where they fit better.
  void check() {
    known_.resize(static_cast<std::size_t>(samples_.count));
    load_wide(samples_, 0, known_);
    mirror_.resize(known_.size());
    for (std::size_t age = 0; age < known_.size(); ++age) {
      known_[age] -= past_.level;
      const double t = std::min(2 - 2 * real(age + 1) / real(known_.size()), 1.0);
      mirror_[known_.size() - 1 - age] = -known_[age] * smooth_step(t);
    }
    if (swing_after(past_.deviations) > 1.25 * swing_after(mirror_)) past_.deviations = mirror_;
  }

  /// With that many missing samples between it and the edge.
  [[nodiscard]] double at(std::size_t distance) const {
    const std::span<const double> known = past_.deviations;
    return past_.level + (distance < known.size() ? known[known.size() - 1 - distance] : 0);
  }

 private:
  /// The peak, within the known samples, behind two high-passes and a low-pass, much as behind Wh.
  [[nodiscard]] double swing_after(std::span<const double> past) const {
    const double pace = 1 - std::exp(-10 / real(room_.size()));
    double first = 0, second = 0, out = 0, peak = 0;
    const auto step = [&](double value) {
      first += pace * (value - first);
      second += pace * (value - first - second);
      return out += pace * (value - first - second - out);
    };
    for (const double value : past) step(value);
    for (const double value : known_) peak = std::max(peak, std::abs(step(value)));
    return peak;
  }

  Samples samples_;
  std::vector<double> room_, known_, mirror_;
  Past past_{0, {}};
};

class Bridge {
 public:
  Bridge(std::span<const double> samples, Bridging bridging)
      : samples_(samples), bridging_(bridging) {}

  /// Continues the signal into the gap that holds `place`, and returns where that ends.
  std::size_t span(std::size_t place) {
    start_ = stop_ = place;
    while (start_ > 0 && !std::isfinite(samples_[start_ - 1])) --start_;
    while (stop_ < samples_.size() && !std::isfinite(samples_[stop_])) ++stop_;
    const std::size_t longest = std::clamp<std::size_t>(bridging_.context, 1, longest_lead_in);
    const std::size_t context =
        is_short()
            ? std::min(longest, std::max(context_per_missing * (stop_ - start_), least_context))
            : longest;
    if (has_before()) before_.fit(&samples_[start_ - 1], -1, start_, context);
    if (has_after()) after_.fit(&samples_[stop_], 1, samples_.size() - stop_, context);
    if (has_before() && context == longest) before_.check();
    if (has_after() && context == longest) after_.check();
    return stop_;
  }

  [[nodiscard]] double at(std::size_t place) const {
    const std::size_t since = place - start_, until = stop_ - 1 - place;
    if (is_short()) {
      const double weight = smooth_step(real(since + 1) / real(stop_ - start_ + 1));
      return (1 - weight) * before_.at(since) + weight * after_.at(until);
    }
    if (has_after() && until < bridging_.memory) return after_.at(until);
    return has_before() && since < bridging_.memory ? before_.at(since) : 0;
  }

 private:
  [[nodiscard]] bool has_before() const { return start_ > 0; }
  [[nodiscard]] bool has_after() const { return stop_ < samples_.size(); }
  [[nodiscard]] bool is_short() const {
    return has_before() && has_after() && stop_ - start_ <= 2 * bridging_.memory;
  }

  std::span<const double> samples_;
  Bridging bridging_;
  std::size_t start_ = 0, stop_ = 0;
  Side before_, after_;
};

}  // namespace

void bridge_gaps(std::span<const double> samples, std::size_t first, std::span<double> out,
                 Bridging bridging) {
  const FloatMode mode(Underflow::flush);
  Bridge bridge(samples, bridging);
  std::size_t gap_stop = 0;
  for (std::size_t place = first; place < first + out.size(); ++place) {
    const bool is_missing = !std::isfinite(samples[place]);
    if (is_missing && place >= gap_stop) gap_stop = bridge.span(place);
    out[place - first] = is_missing ? bridge.at(place) : samples[place];
  }
}

}  // namespace vibshock::detail
