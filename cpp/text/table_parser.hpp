// Parses lines of delimited text that all have one pattern, with the standard library's
// std::from_chars. It is part of the Python extension, not of the core library.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace vibshock::text {

struct Piece {
  std::vector<std::vector<double>> numbers;             // per column
  std::vector<std::vector<std::string_view>> captured;  // likewise
};

/// Whether the standard library can parse floating-point numbers.
bool is_available();

/// `kinds` has a letter per column: n for a finite number, s for text to capture, - for an empty
/// cell and x for text to skip. A delimiter of ' ' stands for runs of blanks. The text ends in a
/// line feed. Returns pieces in order, or nothing if any line is otherwise.
std::optional<std::vector<Piece>> parse_table(std::string_view text, char delimiter,
                                              std::string_view kinds);

}  // namespace vibshock::text
