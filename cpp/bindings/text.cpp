// The parser for delimited text.
#include <algorithm>
#include <cstring>
#include <span>
#include <tuple>

#include "../text/table_parser.hpp"
#include "bindings.hpp"

namespace vibshock::bindings {
namespace {

py::array numbers_of(text::ParsedColumn& column, std::size_t rows) {
  const py::capsule owner(column.numbers.get(),
                          [](void* data) { delete[] static_cast<double*>(data); });
  return Table(static_cast<py::ssize_t>(rows), column.numbers.release(), owner);
}

py::array strings_of(std::span<const std::string_view> cells) {
  constexpr std::size_t longest = 64;  // no time stamp is longer
  std::size_t width = 1;
  for (const std::string_view cell : cells) width = std::max(width, cell.size());
  if (width > longest) throw py::value_error("a cell is too long for a time stamp");
  py::array strings(py::dtype("S" + std::to_string(width)), static_cast<py::ssize_t>(cells.size()));
  auto* next = static_cast<char*>(std::memset(strings.mutable_data(), 0, cells.size() * width));
  for (const std::string_view cell : cells) {
    cell.copy(next, width);
    next += width;
  }
  return strings;
}

/// The columns that hold values, and the number of lines.
std::tuple<py::dict, std::size_t> parse_rows(std::string_view bytes, std::string_view kinds,
                                             char delimiter, char decimal, std::int64_t first_day) {
  auto table = [&] {
    const py::gil_scoped_release release;
    const FloatMode mode(Underflow::gradual);
    return text::parse_table(bytes, {kinds, delimiter, decimal, first_day});
  }();
  if (!table) throw py::value_error("a line does not fit the pattern");
  py::dict columns;
  for (std::size_t index = 0; index < table->columns.size(); ++index) {
    text::ParsedColumn& column = table->columns[index];
    if (column.numbers) columns[py::int_(index)] = numbers_of(column, table->rows);
    if (!column.captured.empty()) {
      columns[py::int_(index)] = strings_of(std::span(column.captured).first(table->rows));
    }
  }
  return {columns, table->lines};
}

}  // namespace

void bind_text(py::module_& module) {
  module.attr("CAN_PARSE_TEXT") = text::is_available();
  module.def("parse_rows", parse_rows);
}

}  // namespace vibshock::bindings
