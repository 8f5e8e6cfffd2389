#include "vibshock/weighting.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/float_mode.hpp"
#include "base/messages.hpp"
#include "feed/design.hpp"
#include "feed/past.hpp"

namespace vibshock {
namespace {

using detail::Edge;
using detail::shown;

constexpr double usual_lead_in = 0.25;  // in seconds

/// A live stream holds that many doubles per channel: at most 2 MB for the usual lead-in.
std::int64_t lead_in_samples(double seconds, double sample_rate) {
  const double samples = std::nearbyint(seconds * std::min(sample_rate, 1e6));
  return std::clamp<std::int64_t>(std::llround(samples), 1, detail::longest_lead_in);
}

void check_positive(const char* name, double value) {
  if (!(value > 0 && std::isfinite(value))) {
    throw std::invalid_argument(std::string(name) + " must be positive and finite, got " +
                                shown(value));
  }
}

void check_corner(double corner, double sample_rate) {
  check_positive("sample_rate", sample_rate);
  check_positive("a corner frequency", corner);
  if (corner >= sample_rate / 2) {
    throw std::invalid_argument(
        "the corner at " + shown(corner) + " Hz must lie below the Nyquist frequency, " +
        shown(sample_rate / 2) + " Hz at a sample rate of " + shown(sample_rate) + " Hz");
  }
}

Section checked_edge(Edge edge, double corner, double sample_rate) {
  check_corner(corner, sample_rate);
  return detail::butterworth_edge(edge, corner, sample_rate);
}

/// `has_high_pass` says that the first section is one, with both zeros at 0 Hz.
Weighting for_quantity(std::vector<Section> sections, bool has_high_pass, double sample_rate,
                       Quantity quantity, double lead_in = usual_lead_in) {
  if (quantity == Quantity::velocity) {
    if (!has_high_pass) {
      sections.insert(sections.begin(), checked_edge(Edge::high_pass, hand_arm_low, sample_rate));
    }
    // The running sum cancels one of the high-pass's two zeros, so nothing can drift.
    sections[0][1] = -sections[0][0];
    sections[0][2] = 0;
  } else if (quantity == Quantity::jerk) {
    sections.push_back({1, -1, 0, 1, 0, 0});
  }
  if (quantity != Quantity::acceleration) {
    const auto correction = detail::calculus_correction(sample_rate, quantity == Quantity::jerk);
    sections.insert(sections.end(), correction.begin(), correction.end());
  }
  return {std::move(sections), lead_in_samples(lead_in, sample_rate)};
}

}  // namespace

Weighting named_weighting(std::string_view name, double sample_rate, Quantity quantity) {
  const detail::FloatMode mode(detail::Underflow::gradual);
  const auto lower = [](unsigned char c) { return std::tolower(c); };
  std::string names;
  for (const detail::NamedWeighting& known : detail::named_weightings()) {
    if (std::ranges::equal(name, known.name, {}, lower)) {
      check_corner(known.low, sample_rate);
      return for_quantity(detail::named_sections(known, sample_rate), true, sample_rate, quantity,
                          known.lead_in);
    }
    names.append("\"").append(known.name).append("\", ");
  }
  throw std::invalid_argument("weighting must be " + names +
                              "a (low, high) band in Hz or an SOS array, got '" +
                              std::string(name) + "'");
}

Weighting band_weighting(std::optional<double> low, std::optional<double> high, double sample_rate,
                         Quantity quantity) {
  const detail::FloatMode mode(detail::Underflow::gradual);
  std::vector<Section> sections;
  if (low) sections.push_back(checked_edge(Edge::high_pass, *low, sample_rate));
  if (high) sections.push_back(checked_edge(Edge::low_pass, *high, sample_rate));
  if (sections.empty()) {
    throw std::invalid_argument("a band needs at least one corner; no weighting applies no filter");
  }
  if (low && high && *low >= *high) {
    throw std::invalid_argument("a band's low corner must lie below its high one, got (" +
                                shown(*low) + ", " + shown(*high) + ")");
  }
  return for_quantity(std::move(sections), low.has_value(), sample_rate, quantity);
}

Weighting sos_weighting(std::span<const Section> sections, double sample_rate, Quantity quantity) {
  check_positive("sample_rate", sample_rate);
  const detail::FloatMode mode(detail::Underflow::gradual);
  return for_quantity({sections.begin(), sections.end()}, false, sample_rate, quantity);
}

}  // namespace vibshock
