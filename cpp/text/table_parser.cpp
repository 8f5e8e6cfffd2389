#include "table_parser.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "base/threads.hpp"

namespace vibshock::text {
namespace {

constexpr std::size_t piece_bytes = std::size_t{1} << 16;

#ifdef __cpp_lib_to_chars
constexpr bool has_from_chars = true;
#else
constexpr bool has_from_chars = false;
#endif

/// The final line feed stops every scan.
class Cursor {
 public:
  Cursor(std::string_view text, char delimiter)
      : at_(text.data()), end_(at_ + text.size()), delimiter_(delimiter) {}

  /// Moves past blank lines; false at the end.
  bool next_line() {
    while (at_ != end_ && (skip_blanks(), *at_ == '\n')) ++at_;
    return at_ != end_;
  }

  bool number(double& value) {
    const bool quoted = take('"');
    // Signs are as good as random, so they are taken without a branch.
    const bool negative = *at_ == '-';
    at_ += static_cast<int>(negative) | static_cast<int>(*at_ == '+');
    if (*at_ == '-') return false;
    if (!short_decimal(value) && !any_number(value)) return false;
    value = std::copysign(value, 0.5 - static_cast<int>(negative));
    return !quoted || take('"');
  }

  bool cell(std::string_view& content) {
    const bool quoted = take('"');
    const char* first = at_;
    while (*at_ != '\n' && *at_ != '"' && (quoted || !is_delimiter(*at_))) ++at_;
    content = {first, at_};
    return !quoted || take('"');
  }

  bool end_cell(bool is_last) {
    const char* before = at_;
    skip_blanks();
    if (is_last) return take('\n');
    if (delimiter_ == ' ') return at_ != before && *at_ != '\n';
    return take(delimiter_) && (skip_blanks(), true);
  }

 private:
  /// Up to 15 digits and no exponent. Both operands are then exact, so the quotient is correctly
  /// rounded (Clinger, 1990).
  bool short_decimal(double& value) {
    static constexpr double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                        1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    std::uint64_t digits = 0;
    const char* next = at_;
    const auto read_digits = [&] {
      const char* first = next;
      for (; *next >= '0' && *next <= '9'; ++next) {
        digits = 10 * digits + static_cast<unsigned>(*next - '0');
      }
      return next - first;
    };
    const auto whole = read_digits();
    const auto decimals = *next == '.' ? (++next, read_digits()) : 0;
    if (whole == 0 || whole + decimals > 15 || *next == 'e' || *next == 'E') return false;
    value = static_cast<double>(static_cast<std::int64_t>(digits)) / powers[decimals];
    at_ = next;
    return true;
  }

  bool any_number([[maybe_unused]] double& value) {
#ifdef __cpp_lib_to_chars
    const auto [after, error] = std::from_chars(at_, end_, value);
    at_ = after;
    return error == std::errc{} && std::isfinite(value);
#else
    return false;
#endif
  }

  [[nodiscard]] bool is_delimiter(char c) const {
    return c == delimiter_ || (delimiter_ == ' ' && c == '\t');
  }
  bool take(char wanted) {
    const bool found = *at_ == wanted;
    at_ += found ? 1 : 0;
    return found;
  }
  void skip_blanks() {
    while (*at_ == ' ' || (*at_ == '\t' && delimiter_ != '\t')) ++at_;
  }

  const char* at_;
  const char* end_;
  char delimiter_;
};

bool parse_piece(std::string_view text, char delimiter, std::string_view kinds, Piece& piece) {
  piece.numbers.resize(kinds.size());
  piece.captured.resize(kinds.size());
  const std::size_t likely_lines =
      text.size() / std::max(text.find('\n') * 3 / 4, 2 * kinds.size());
  for (std::size_t column = 0; column < kinds.size(); ++column) {
    if (kinds[column] == 'n') piece.numbers[column].reserve(likely_lines);
  }
  for (Cursor cursor(text, delimiter); cursor.next_line();) {
    for (std::size_t column = 0; column < kinds.size(); ++column) {
      std::string_view content;
      const char kind = kinds[column];
      const bool is_read =
          kind == 'n' ? cursor.number(piece.numbers[column].emplace_back()) : cursor.cell(content);
      if (!is_read || (kind == '-' && !content.empty())) return false;
      if (kind == 's') piece.captured[column].push_back(content);
      if (!cursor.end_cell(column + 1 == kinds.size())) return false;
    }
  }
  return true;
}

}  // namespace

bool is_available() { return has_from_chars; }

std::optional<std::vector<Piece>> parse_table(std::string_view text, char delimiter,
                                              std::string_view kinds) {
  if (!text.ends_with('\n') || kinds.empty() || delimiter == '\n') return std::nullopt;
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    parts.push_back(text.substr(0, text.find('\n', std::min(piece_bytes, text.size() - 1)) + 1));
    text.remove_prefix(parts.back().size());
  }
  std::vector<Piece> pieces(parts.size());
  bool all_parsed = true;
  detail::run_in_order(parts.size(), {}, [&](std::size_t i, std::size_t) -> detail::Commit {
    if (parse_piece(parts[i], delimiter, kinds, pieces[i])) return {};
    return [&all_parsed] { all_parsed = false; };
  });
  if (!all_parsed) return std::nullopt;
  return pieces;
}

}  // namespace vibshock::text
