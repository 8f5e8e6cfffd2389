// Reads the common forms of a decimal number, correctly rounded, faster than std::from_chars.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>

namespace vibshock::text {

template <class Number, std::size_t count>
constexpr auto powers_of_ten = [] {
  std::array<Number, count> powers{1};
  for (std::size_t i = 1; i < count; ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Appends a run of digits to `digits`, and returns where it ends. Something else must follow it.
inline const char* read_digits(const char* at, std::uint64_t& digits) {
  for (; is_digit(*at); ++at) digits = 10 * digits + static_cast<unsigned>(*at - '0');
  return at;
}

/// The same, eight at a time and without a branch on their number.
inline const char* read_many_digits(const char* at, const char* end, std::uint64_t& digits) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  while (std::endian::native == std::endian::little && end - at >= 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, at, 8);
    word ^= '0' * ones;
    const std::uint64_t others = ((word + 0x76 * ones) | word) & (0x80 * ones);
    const auto count = static_cast<unsigned>(std::countr_zero(others)) / 8;
    if (count == 0) return at;
    word <<= 64 - 8 * count;
    word = (10 * word + (word >> 8)) & 0x00ff00ff00ff00ff;
    word = (100 * word + (word >> 16)) & 0x0000ffff0000ffff;
    word = (10000 * word + (word >> 32)) & 0xffffffff;
    digits = digits * powers_of_ten<std::uint64_t, 9>[count] + word;
    at += count;
    if (count < 8) return at;
  }
  return read_digits(at, digits);
}

/// `digits` times a power of ten, or false where that takes more than one rounding.
inline bool scale(std::uint64_t digits, std::ptrdiff_t exponent, double& value) {
  const auto size = static_cast<std::size_t>(exponent < 0 ? -exponent : exponent);
  // Both operands are exact, so the result is correctly rounded (Clinger, 1990).
  if (digits <= std::uint64_t{1} << 53 && size <= 22) {
    const auto whole = static_cast<double>(static_cast<std::int64_t>(digits));
    const double power = powers_of_ten<double, 23>[size];
    value = exponent <= 0 ? whole / power : whole * power;
    return true;
  }
  // So they are with 64 bits. Rounding again errs only if the first rounding gave a tie.
  if constexpr (std::numeric_limits<long double>::digits == 64) {
    if (size > 27) return false;
    const auto whole = static_cast<long double>(digits);
    const long double power = powers_of_ten<long double, 28>[size];
    const long double wide = exponent <= 0 ? whole / power : whole * power;
    std::uint64_t significand = 0;
    std::memcpy(&significand, &wide, 8);
    value = static_cast<double>(wide);
    return (significand & 0x7ff) != 0x400;
  }
  return false;
}

/// A number without a sign, with up to 19 digits. Returns where it ends, or null for other forms.
inline const char* read_decimal(const char* first, const char* end, char mark, double& value) {
  std::uint64_t digits = 0;
  const char* at = read_digits(first, digits);
  std::ptrdiff_t count = at - first, exponent = 0;
  if (*at == mark) {
    const char* fraction = at + 1;
    at = read_many_digits(fraction, end, digits);
    exponent = fraction - at;
    count -= exponent;
  }
  if (count == 0) return nullptr;
  for (; count > 19 && (*first == '0' || *first == mark); ++first) count -= *first == '0' ? 1 : 0;
  if (count > 19) return nullptr;
  // Fortran writes a D, and always a sign after it.
  if ((*at | ' ') == 'e' || ((*at | ' ') == 'd' && (at[1] == '-' || at[1] == '+'))) {
    const bool negative = at[1] == '-';
    const char* start = at + 1 + (static_cast<int>(negative) | static_cast<int>(at[1] == '+'));
    std::uint64_t size = 0;
    at = read_digits(start, size);
    if (at == start || at - start > 4) return nullptr;
    exponent += (negative ? -1 : 1) * static_cast<std::ptrdiff_t>(size);
  }
  return scale(digits, exponent, value) ? at : nullptr;
}

}  // namespace vibshock::text
