// Reads time stamps such as 2024-02-29T23:59:59.25Z, as seconds from the start of a given day.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "decimal.hpp"

namespace vibshock::text {

class IsoClock {
 public:
  /// `first_day` counts from 1970.
  explicit IsoClock(std::int64_t first_day) : first_day_(first_day) {}

  /// Returns where the stamp ends, or null if there is none. A time zone is passed over.
  const char* read(const char* at, const char* end, double& seconds) {
    if (end - at <= static_cast<std::ptrdiff_t>(shape.size())) return nullptr;
    const bool is_new = std::memcmp(at, second_.data(), shape.size()) != 0;
    if (is_new && !enter_second(at)) return nullptr;
    at += shape.size();
    seconds = whole_seconds_;
    if (*at == '.') {
      std::uint64_t digits = 0;
      const char* first = at + 1;
      at = read_many_digits(first, end, digits);
      double fraction = 0;
      if (at == first || at - first > 15 || !scale(digits, first - at, fraction)) return nullptr;
      seconds += fraction;
    }
    if (*at == 'Z') return at + 1;
    if (*at != '+' && *at != '-') return at;
    for (const std::string_view zone : {"00:00", "0000", "00"}) {
      if (has_shape(at + 1, zone)) return at + 1 + zone.size();
    }
    return nullptr;
  }

 private:
  static constexpr std::string_view shape = "0000-00-00T00:00:00";

  static bool has_shape(const char* at, std::string_view wanted) {
    for (const char kind : wanted) {
      const char c = *at++;
      if (kind == '0' ? !is_digit(c) : c != kind && (kind != 'T' || c != ' ')) return false;
    }
    return true;
  }

  bool enter_second(const char* at) {
    namespace chrono = std::chrono;
    if (!has_shape(at, shape)) return false;
    const auto pair = [at](int place) { return 10 * (at[place] - '0') + (at[place + 1] - '0'); };
    const auto date = chrono::year(100 * pair(0) + pair(2)) / pair(5) / pair(8);
    if (!date.ok()) return false;
    const std::int64_t days = chrono::sys_days(date).time_since_epoch().count() - first_day_;
    whole_seconds_ = static_cast<double>(60 * (60 * (24 * days + pair(11)) + pair(14)) + pair(17));
    std::memcpy(second_.data(), at, shape.size());
    return true;
  }

  std::int64_t first_day_;
  std::array<char, shape.size()> second_{'\n'};  // the text of the last one; no cell begins so
  double whole_seconds_ = 0;
};

}  // namespace vibshock::text
