// Parses lines of delimited text that all have one pattern. It is part of the Python extension,
// not of the core library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace vibshock::text {

struct Pattern {
  /// A letter per column: n for a finite number, i for an ISO time stamp, s for text to capture,
  /// - for an empty cell and x for text to skip. A last * stands for any further cells, or none.
  std::string_view kinds;
  char delimiter = ',';  // ' ' stands for runs of blanks
  char decimal = '.';
  std::int64_t first_day = 0;  // from 1970; stamps become seconds from its start
};

struct ParsedColumn {
  std::unique_ptr<double[]> numbers;
  std::vector<std::string_view> captured;
};

struct ParsedTable {
  std::vector<ParsedColumn> columns;
  std::size_t rows = 0;
  std::size_t lines = 0;  // blank ones too
};

/// Whether the standard library can parse floating-point numbers.
bool is_available();

/// The text ends in a line feed. Returns nothing if any line does not fit the pattern.
std::optional<ParsedTable> parse_table(std::string_view text, const Pattern& pattern);

}  // namespace vibshock::text
