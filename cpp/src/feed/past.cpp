#include "feed/past.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "base/block.hpp"
#include "base/numeric.hpp"
#include "feed/lead_in.hpp"
#include "feed/prediction.hpp"

namespace vibshock::detail {
namespace {

// A model of single samples cannot see a slow tone under noise, so the means of 8, 64, 512, ...
// samples each get one too.
constexpr std::size_t coarsening = 8, most_scales = 5, fewest_means = 24;
/// A shock among this many first samples leaves too few to predict from.
constexpr std::size_t fewest_samples = 16;

using Models = std::array<std::optional<Predictor>, most_scales>;

/// Deviations by their age, of which only as many are written as differ from zero.
class Deviations {
 public:
  explicit Deviations(std::span<double> room) : room_(room) {}

  [[nodiscard]] std::size_t most() const { return room_.size(); }
  [[nodiscard]] std::span<double> written() const { return room_.first(size_); }
  void append(double deviation) { room_[size_++] = deviation; }
  std::span<double> at(std::size_t age, std::size_t count) {
    if (size_ < age + count) std::ranges::fill(room_.subspan(size_, age + count - size_), 0.0);
    size_ = std::max(size_, age + count);
    return room_.subspan(age, count);
  }

 private:
  std::span<double> room_;
  std::size_t size_ = 0;
};

/// Of a multiple of eight values, so that the additions need not wait for each other.
double mean_of_eights(std::span<const double> values) {
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); i += 8) {
    const double* v = &values[i];
    sum += ((v[0] + v[2]) + (v[4] + v[6])) + ((v[1] + v[3]) + (v[5] + v[7]));
  }
  return sum / real(values.size());
}

/// Uses the samples up.
Models models_of(std::span<double> samples, double level) {
  Models models;
  for (std::optional<Predictor>& model : models) {
    double series[Predictor::most_fitted];
    const std::size_t size = std::min(samples.size(), Predictor::most_fitted);
    for (std::size_t i = 0; i < size; ++i) series[i] = samples[i] - level;
    const bool of_means = &model != models.data();
    if (!model.emplace(std::span(series, size), of_means).predicts()) model.reset();

    const std::size_t means = samples.size() / coarsening;
    if (means < fewest_means) break;
    for (std::size_t i = 0; i < means; ++i) {
      samples[i] = mean_of_eights(samples.subspan(i * coarsening, coarsening));
    }
    samples = samples.first(means);
  }
  return models;
}

/// Gives each `width` deviations the mean that the model predicts. A line from one stretch to the
/// next makes up most of what they lack, and a smooth bump the rest, so that no step appears.
void correct_means(Deviations& past, Predictor& model, std::size_t width) {
  const double size = real(width), mean_bump = (std::pow(size, 4) + 7.0 / 8) / 30;
  const auto lacking_at = [&](std::size_t age) {
    const std::span<double> part = past.at(age, width);
    return model.next() - mean_of_eights(part);
  };
  const std::size_t predicted = past.written().size();
  double lacking = lacking_at(0), newer_end = 0;
  bool is_last = false;
  for (std::size_t age = 0; !is_last; age += width) {
    is_last = age + 2 * width > past.most() || (age >= predicted && model.has_faded());
    const double next = is_last ? -lacking : lacking_at(age + width);
    const double older_end = (lacking + next) / 2, slope = (older_end - newer_end) / size;
    const double height = (lacking - (newer_end + older_end) / 2) / mean_bump;
    const std::span<double> part = past.at(age, width);
    for (int i = 0; i < static_cast<int>(width); ++i) {
      const double middle = i + 0.5, arch = middle * (size - middle);
      part[i] += newer_end + slope * middle + height * arch * arch;
    }
    lacking = next;
    newer_end = older_end;
  }
}

void predict(Deviations& past, Models& models) {
  if (std::optional<Predictor>& finest = models[0]) {
    for (std::size_t age = 0; age < past.most() && !finest->has_faded(); ++age) {
      past.append(finest->next());
    }
  }
  std::size_t width = 1;
  for (std::optional<Predictor>& model : std::span(models).subspan(1)) {
    width *= coarsening;
    if (model) correct_means(past, *model, width);
  }
  // The older half fades in, since a tone that is switched on would ring.
  const std::span<double> written = past.written();
  const double pace = 2 / real(past.most());
  const auto oldest = static_cast<int>(past.most()) - 1;
  for (int age = (oldest + 1) / 2; age < static_cast<int>(written.size()); ++age) {
    const double t = pace * (oldest - age);
    written[age] *= t * t * (3 - 2 * t);
  }
}

/// Leads from rest to the first sample of a shock, no more steeply than the samples move, and
/// without a change of velocity.
void bridge(Deviations& past, std::span<const double> samples, double level) {
  double steepest = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    steepest = std::max(steepest, std::abs(samples[i] - samples[i - 1]));
  }
  const double first = samples[0] - level;
  const double length = std::min(6 * std::abs(first) / steepest, real(past.most()));
  for (std::size_t age = 0; real(age + 1) <= length; ++age) {
    const double t = real(age + 1) / length;
    past.append(first * (1 - t) * (1 - t) * (1 - 4 * t));
  }
}

/// Returns the level. The samples lie in the room of the deviations.
double extend(Deviations& past, std::span<double> samples) {
  samples = samples.first(resting_length(samples));
  const Baseline baseline = baseline_of(samples);
  if (baseline.first_shock < std::min(fewest_samples, samples.size())) {
    bridge(past, samples, baseline.mean);
    return baseline.mean;
  }
  Models models = models_of(samples.first(baseline.first_shock), baseline.tapered_mean);
  const auto is_fitted = [](const std::optional<Predictor>& model) { return model.has_value(); };
  if (std::ranges::none_of(models, is_fitted)) return baseline.mean;
  predict(past, models);
  return baseline.tapered_mean;
}

}  // namespace

Past past_of(const Samples& lead_in, std::span<double> room) {
  const std::span<double> samples = room.first(static_cast<std::size_t>(lead_in.count));
  load_wide(lead_in, 0, samples);
  double peak = 0;
  for (std::size_t i = 0; i < samples.size(); i += block_size) {
    peak = std::max(peak, peak_of(block_of(&samples[i], std::min(block_size, samples.size() - i))));
  }
  // About the first sample an offset costs no digits, and at this scale no square overflows.
  const double scale = scale_for(exponent_for(peak)), unscale = 1 / scale, origin = samples[0];
  for (double& sample : samples) sample = sample * scale - origin * scale;

  Deviations past(room);
  const double level = extend(past, samples);
  const std::span<double> deviations = past.written();
  std::ranges::reverse(deviations);
  for (double& deviation : deviations) deviation *= unscale;
  return {origin + level * unscale, deviations};
}

}  // namespace vibshock::detail
