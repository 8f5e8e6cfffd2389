#include "vibshock/exposure.hpp"

#include <cmath>
#include <stdexcept>

#include "base/messages.hpp"

namespace vibshock {

double daily_exposure(std::span<const Operation> operations) {
  if (operations.empty()) {
    throw std::invalid_argument("expected at least one pair of (a_hv, seconds), got none");
  }
  double exposure = 0;
  for (const auto [a_hv, seconds] : operations) {
    if (!(std::isfinite(a_hv) && a_hv >= 0 && std::isfinite(seconds) && seconds >= 0)) {
      throw std::invalid_argument("a_hv and seconds must be finite and at least 0, got (" +
                                  detail::shown(a_hv) + ", " + detail::shown(seconds) + ")");
    }
    exposure = std::hypot(exposure, a_hv * std::sqrt(seconds / working_day));
  }
  return exposure;
}

double daily_exposure(double a_hv, double seconds) {
  const Operation only = {a_hv, seconds};
  return daily_exposure({&only, 1});
}

}  // namespace vibshock
