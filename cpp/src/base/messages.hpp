// Numbers for error messages.
#pragma once

#include <cstdio>
#include <string>

namespace vibshock::detail {

inline std::string shown(double value) {
  char text[32];
  (void)std::snprintf(text, sizeof text, "%g", value);
  return text;
}

}  // namespace vibshock::detail
