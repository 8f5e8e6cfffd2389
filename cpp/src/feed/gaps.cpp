// A straight line across a gap would not do: it holds whatever values the signal had at the edges,
// and a weighting that integrates makes a shock of that. So each side is continued as the start of
// a recording is, and one continuation fades into the other.
#include "feed/gaps.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/float_mode.hpp"
#include "base/numeric.hpp"
#include "feed/past.hpp"

namespace vibshock::detail {
namespace {

/// A short gap needs only its near neighbours, which keeps many of them cheap.
constexpr std::size_t least_context = 512, context_per_missing = 32;

/// The signal on one side of a gap, continued into it.
class Side {
 public:
  /// From the finite samples that begin at `edge` and lead away from the gap: at most `available`.
  void fit(const double* edge, std::ptrdiff_t step, std::size_t available, std::size_t context) {
    std::size_t count = 1;
    const std::size_t most = std::min(available, context);
    while (count < most && std::isfinite(edge[step * static_cast<std::ptrdiff_t>(count)])) ++count;
    room_.resize(context);
    past_ = past_of(Samples(edge, count, step), room_);
  }

  /// With that many missing samples between it and the edge.
  [[nodiscard]] double at(std::size_t distance) const {
    const std::span<const double> known = past_.deviations;
    return past_.level + (distance < known.size() ? known[known.size() - 1 - distance] : 0);
  }

 private:
  std::vector<double> room_;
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
    return stop_;
  }

  [[nodiscard]] double at(std::size_t place) const {
    const std::size_t since = place - start_, until = stop_ - 1 - place;
    if (is_short()) {
      const double t = real(since + 1) / real(stop_ - start_ + 1), weight = t * t * (3 - 2 * t);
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
