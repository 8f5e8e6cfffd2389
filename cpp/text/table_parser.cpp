#include "table_parser.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "decimal.hpp"
#include "iso_clock.hpp"

namespace vibshock::text {
namespace {

#ifdef __cpp_lib_to_chars
constexpr bool has_from_chars = true;
#else
constexpr bool has_from_chars = false;
#endif

/// The forms that `read_decimal` leaves. Returns where the number ends, or null.
[[gnu::noinline]] const char* read_any_number([[maybe_unused]] const char* at,
                                              [[maybe_unused]] char mark,
                                              [[maybe_unused]] double& value) {
#ifdef __cpp_lib_to_chars
  std::array<char, 64> copy{};
  std::size_t size = 0;
  for (; size < copy.size() && at[size] != '\n' && (at[size] != '.' || mark == '.'); ++size) {
    copy[size] = at[size] == mark ? '.' : at[size];
  }
  const auto [after, error] = std::from_chars(copy.data(), copy.data() + size, value);
  const auto used = static_cast<std::size_t>(after - copy.data());
  const bool is_read = error == std::errc{} && std::isfinite(value) && used + 2 < copy.size();
  if (is_read && *at != '-') return at + used;
#endif
  return nullptr;
}

/// The final line feed stops every scan. A CR counts only before a line feed.
class Cursor {
 public:
  Cursor(std::string_view text, const Pattern& pattern)
      : at_(text.data()),
        end_(at_ + text.size()),
        delimiter_(pattern.delimiter),
        decimal_(pattern.decimal) {}

  /// Moves past blank lines; false at the end.
  bool next_line() {
    while (at_ != end_) {
      skip_blanks();
      if (!end_line()) return true;
    }
    return false;
  }

  bool number(double& value) {
    const bool quoted = take('"');
    // Signs are as good as random, so they are taken without a branch.
    const bool negative = *at_ == '-';
    at_ += static_cast<int>(negative) | static_cast<int>(*at_ == '+');
    const char mark = quoted || decimal_ != delimiter_ ? decimal_ : '.';
    const char* after = read_decimal(at_, end_, mark, value);
    if (after == nullptr) after = read_any_number(at_, mark, value);
    value = std::copysign(value, 0.5 - static_cast<int>(negative));
    return end_value(after, quoted);
  }

  bool stamp(IsoClock& clock, double& seconds) {
    const bool quoted = take('"');
    return end_value(clock.read(at_, end_, seconds), quoted);
  }

  bool cell(std::string_view& content) {
    const bool quoted = take('"');
    const char* first = at_;
    while (!is_line_end(*at_) && *at_ != '"' && (quoted || !is_delimiter(*at_))) ++at_;
    content = {first, at_};
    return !quoted || take('"');
  }

  bool end_cell(bool is_number) {
    if (delimiter_ == ' ') {
      const char* before = at_;
      skip_blanks();
      // In fixed-width text a minus sign may touch the number before it.
      return at_ != before ? !is_line_end(*at_) : is_number && *at_ == '-';
    }
    if (!take(delimiter_) && (skip_blanks(), !take(delimiter_))) return false;
    skip_blanks();
    return true;
  }

  /// With `is_open`, further cells may come first, but no quote, which could hide a line break.
  bool end_row(bool is_open) {
    if (end_line()) return true;
    if (is_open && end_cell(false)) {
      while (!is_line_end(*at_) && *at_ != '"') ++at_;
    }
    skip_blanks();
    return end_line();
  }

 private:
  static bool is_line_end(char c) { return c == '\n' || c == '\r'; }
  [[nodiscard]] bool is_delimiter(char c) const {
    return c == delimiter_ || (delimiter_ == ' ' && c == '\t');
  }
  bool take(char wanted) {
    if (*at_ != wanted) return false;
    ++at_;
    return true;
  }
  bool end_line() {
    if (*at_ == '\r' && at_[1] == '\n') ++at_;
    return take('\n');
  }
  bool end_value(const char* after, bool quoted) {
    if (after == nullptr) return false;
    at_ = after;
    return !quoted || take('"');
  }
  void skip_blanks() {
    while (*at_ <= ' ' && (*at_ == ' ' || (*at_ == '\t' && delimiter_ != '\t'))) ++at_;
  }

  const char* at_;
  const char* end_;
  char delimiter_, decimal_;
};

/// Counting in bytes lets the compiler use every lane.
std::size_t count_lines(std::string_view text) {
  constexpr std::size_t run = 240;
  std::size_t lines = 0;
  for (; text.size() >= run; text.remove_prefix(run)) {
    std::uint8_t found = 0;
    for (std::size_t i = 0; i < run; ++i) found += static_cast<std::uint8_t>(text[i] == '\n');
    lines += found;
  }
  return lines + static_cast<std::size_t>(std::ranges::count(text, '\n'));
}

[[gnu::flatten]] bool parse_lines(std::string_view text, const Pattern& pattern,
                                  ParsedTable& table) {
  std::vector<ParsedColumn>& columns = table.columns;
  const std::string_view kinds = pattern.kinds.substr(0, columns.size());
  const bool is_open = kinds.size() < pattern.kinds.size();
  IsoClock clock(pattern.first_day);
  std::size_t row = 0;
  for (Cursor cursor(text, pattern); cursor.next_line(); ++row) {
    for (std::size_t column = 0;;) {
      const char kind = kinds[column];
      if (kind == 'n') [[likely]] {
        if (!cursor.number(columns[column].numbers[row])) return false;
      } else if (kind == 'i') {
        if (!cursor.stamp(clock, columns[column].numbers[row])) return false;
      } else {
        std::string_view content;
        if (!cursor.cell(content) || (kind == '-' && !content.empty())) return false;
        if (kind == 's') columns[column].captured[row] = content;
      }
      if (++column == kinds.size()) break;
      if (!cursor.end_cell(kind == 'n' && kinds[column] == 'n')) return false;
    }
    if (!cursor.end_row(is_open)) return false;
  }
  table.rows = row;
  return true;
}

}  // namespace

bool is_available() { return has_from_chars; }

std::optional<ParsedTable> parse_table(std::string_view text, const Pattern& pattern) {
  const std::size_t width = pattern.kinds.size() - (pattern.kinds.ends_with('*') ? 1 : 0);
  if (!text.ends_with('\n') || width == 0 || pattern.delimiter == '\n' || pattern.decimal == '\n') {
    return std::nullopt;
  }
  ParsedTable table;
  table.lines = count_lines(text);
  const std::size_t room = std::min(table.lines, text.size() / width + 1);  // a byte to a cell
  table.columns.resize(width);
  for (std::size_t column = 0; column < width; ++column) {
    const char kind = pattern.kinds[column];
    if (kind == 'n' || kind == 'i') table.columns[column].numbers.reset(new double[room]);
    if (kind == 's') table.columns[column].captured.resize(room);
  }
  if (!parse_lines(text, pattern, table)) return std::nullopt;
  return table;
}

}  // namespace vibshock::text
