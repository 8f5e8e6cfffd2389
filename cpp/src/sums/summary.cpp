#include "sums/summary.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <utility>

namespace vibshock::detail {
namespace {

[[noreturn]] void refuse(const char* expectation, double value) {
  std::ostringstream message;
  message << expectation << ", got " << value;
  throw std::invalid_argument(message.str());
}

bool is_exponent(double value) { return value >= 0 && std::isfinite(value); }

}  // namespace

Request Request::for_cumulative_energy(double threshold) {
  if (!(threshold > 0 && threshold < 1)) {
    refuse("threshold must lie strictly between 0 and 1", threshold);
  }
  Request request = for_weighted_mean_square(0);
  request.crossing = true;
  request.threshold = threshold;
  return request;
}

Request Request::for_weighted_mean_square(double k) {
  if (!is_exponent(k)) refuse("k must be finite and at least 0", k);
  Request request;
  request.exponents = {k};
  request.k = k;
  return request;
}

Request Request::for_metrics(double threshold, double k) {
  Request request = for_weighted_mean_square(k);
  if (is_small_whole(k)) request.exponents.clear();
  request.power_moments = true;
  request.crossing = true;
  request.threshold = for_cumulative_energy(threshold).threshold;
  return request;
}

Request Request::for_power_sums(std::vector<double> exponents) {
  if (exponents.empty()) throw std::invalid_argument("exponents must hold at least one number");
  for (const double exponent : exponents) {
    if (!is_exponent(exponent)) refuse("exponents must be finite and at least 0", exponent);
  }
  Request request;
  request.exponents = std::move(exponents);
  return request;
}

Request Request::for_power_kurtosis() {
  Request request;
  request.power_moments = true;
  return request;
}

Request Request::for_moments() {
  Request request;
  request.sample_moments = true;
  return request;
}

Summary::Summary(const Request& request)
    : has_moments_(request.power_moments || request.sample_moments),
      powers_(request.exponents.size()) {
  moments_.squared = request.power_moments;
  for (std::size_t i = 0; i < powers_.size(); ++i) powers_[i].k = request.exponents[i];
}

std::optional<Gist> Summary::add(const Block& block, Summary* also) {
  const auto add_moments = [&] {
    return moments_.add(block, also != nullptr ? &also->moments_ : nullptr);
  };
  const auto add_powers = [&](std::size_t i) {
    return powers_[i].add(block, also != nullptr ? &also->powers_[i] : nullptr);
  };
  // The last part's gist is returned in place, as a copy would wait for its stores.
  if (powers_.empty()) return has_moments_ ? add_moments() : std::optional(Gist{});
  if (has_moments_ && !add_moments()) return std::nullopt;
  for (std::size_t i = 0; i + 1 < powers_.size(); ++i) {
    if (!add_powers(i)) return std::nullopt;
  }
  return add_powers(powers_.size() - 1);
}

void Summary::clear() {
  // Field by field: compilers clear a whole struct with an instruction that is slow to start.
  const auto reset = [](auto&... fields) { ((fields = {}), ...); };
  MomentSums& m = moments_;
  if (has_moments_) reset(m.count, m.peak, m.exponent, m.mean, m.m2, m.m3, m.m4, m.sample_sum);
  for (PowerSums& p : powers_) reset(p.count, p.peak, p.exponent, p.energy, p.weight, p.weighted);
}

void Summary::merge(const Summary& other) {
  moments_.merge(other.moments_);
  for (std::size_t i = 0; i < powers_.size(); ++i) powers_[i].merge(other.powers_.at(i));
}

bool Summary::same_parts(const Summary& other) const {
  return has_moments_ == other.has_moments_ && moments_.squared == other.moments_.squared &&
         std::ranges::equal(powers_, other.powers_, {}, &PowerSums::k, &PowerSums::k);
}

std::int64_t Summary::count() const { return has_moments_ ? moments_.count : powers_.at(0).count; }

double Summary::peak() const { return has_moments_ ? moments_.peak : powers_.at(0).peak; }

Energy Summary::energy() const {
  if (has_moments_) return {moments_.mean.value() * real(count()), moments_.exponent};
  return {powers_.at(0).energy.value(), powers_.at(0).exponent};
}

CumulativeEnergy Summary::cumulative_energy(const Crossing& crossing) const {
  if (peak() == 0) return {not_a_number, 0, 0, count()};
  const std::int64_t n_high = count() - crossing.n_low;
  return {real(crossing.n_low) / real(n_high), crossing.level, crossing.n_low, n_high};
}

WeightedMeanSquare Summary::weighted_mean_square(double k) const {
  if (peak() == 0) return {not_a_number, 0, 0};
  const Energy total = energy();
  const double mean_square = has_moments_ ? moments_.mean.value() : total.value / real(count());
  const double weighted = powers_.empty() ? moments_.raw_moment(static_cast<int>(k) + 1) /
                                                moments_.raw_moment(static_cast<int>(k))
                                          : powers_[0].weighted.value() / powers_[0].weight.value();
  return {std::sqrt(weighted / mean_square), shifted(std::sqrt(weighted), total.exponent),
          shifted(std::sqrt(mean_square), total.exponent)};
}

double Summary::power_kurtosis() const { return moments_.excess_kurtosis(); }

Moments Summary::moments() const {
  return {count(), shifted(moments_.mean.value(), moments_.exponent),
          shifted(moments_.m2.value() / real(count()), 2 * moments_.exponent), moments_.skewness(),
          moments_.excess_kurtosis()};
}

std::vector<double> Summary::power_sums() const {
  std::vector<double> sums(powers_.size());
  std::ranges::transform(powers_, sums.begin(), &PowerSums::total_weight);
  return sums;
}

std::array<double, 3> Summary::shares_of(const Summary& part, double k) const {
  if (part.count() == 0) return {};
  const auto of_moment = [&](int order) {
    const double ratio = part.moments_.raw_moment(order) / moments_.raw_moment(order);
    return shifted(ratio * real(part.count()) / real(count()),
                   2 * order * (part.moments_.exponent - moments_.exponent));
  };
  if (powers_.empty()) {
    return {of_moment(1), of_moment(static_cast<int>(k)), of_moment(static_cast<int>(k) + 1)};
  }
  const PowerSums& all = powers_[0];
  PowerSums own = {all.k, 0, all.peak, all.exponent, {}, {}, {}};  // which gives it the same scale
  own.merge(part.powers_[0]);
  return {of_moment(1), own.weight.value() / all.weight.value(),
          own.weighted.value() / all.weighted.value()};
}

Metrics Summary::metrics(double k, const Crossing& crossing, double gain) const {
  const CumulativeEnergy sorted = cumulative_energy(crossing);
  const WeightedMeanSquare weighted = weighted_mean_square(k);
  const int exponent = moments_.exponent;
  const double size = count() > 0 ? std::abs(gain) : not_a_number;  // no samples have no level
  return {
      .vsi_energy = sorted.vsi,
      .vsl_energy = sorted.vsl * size,
      .vsi_wms = weighted.vsi,
      .vsl_wms = weighted.vsl * size,
      .vsi_kurtosis = power_kurtosis(),
      .rms = weighted.rms * size,
      .rmq = shifted(std::sqrt(std::sqrt(moments_.raw_moment(2))), exponent) * size,
      .peak = peak() * size,
      .crest_factor = shifted(peak(), -exponent) / std::sqrt(moments_.mean.value()),
      .mean = shifted(moments_.sample_sum.value() / real(count()), exponent) * gain,
      .samples = count(),
      .n_low = sorted.n_low,
      .n_high = sorted.n_high,
  };
}

}  // namespace vibshock::detail
