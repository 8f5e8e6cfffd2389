// The parser for delimited text.
#include <algorithm>
#include <cstring>

#include "../text/table_parser.hpp"
#include "bindings.hpp"

namespace vibshock::bindings {
namespace {

using text::Piece;

py::array numbers_of(const std::vector<Piece>& pieces, std::size_t column) {
  std::size_t size = 0;
  for (const Piece& piece : pieces) size += piece.numbers[column].size();
  Table values(static_cast<py::ssize_t>(size));
  double* next = values.mutable_data();
  for (const Piece& piece : pieces) next = std::ranges::copy(piece.numbers[column], next).out;
  return values;
}

py::array strings_of(const std::vector<Piece>& pieces, std::size_t column) {
  constexpr std::size_t longest = 64;  // no time stamp is longer
  std::size_t size = 0, width = 1;
  for (const Piece& piece : pieces) {
    size += piece.captured[column].size();
    for (const std::string_view cell : piece.captured[column]) width = std::max(width, cell.size());
  }
  if (width > longest) throw py::value_error("a cell is too long for a time stamp");
  py::array strings(py::dtype("S" + std::to_string(width)), static_cast<py::ssize_t>(size));
  auto* next = static_cast<char*>(std::memset(strings.mutable_data(), 0, size * width));
  for (const Piece& piece : pieces) {
    for (const std::string_view cell : piece.captured[column]) {
      cell.copy(next, width);
      next += width;
    }
  }
  return strings;
}

py::dict parse_table(std::string_view bytes, char delimiter, std::string_view kinds) {
  const auto pieces = [&] {
    const py::gil_scoped_release release;
    const FloatMode mode(Underflow::gradual);
    return text::parse_table(bytes, delimiter, kinds);
  }();
  if (!pieces) throw py::value_error("a line does not fit the pattern");
  py::dict columns;
  for (std::size_t column = 0; column < kinds.size(); ++column) {
    if (kinds[column] == 'n') columns[py::int_(column)] = numbers_of(*pieces, column);
    if (kinds[column] == 's') columns[py::int_(column)] = strings_of(*pieces, column);
  }
  return columns;
}

}  // namespace

void bind_text(py::module_& module) {
  module.attr("CAN_PARSE_TEXT") = text::is_available();
  module.def("parse_table", parse_table);
}

}  // namespace vibshock::bindings
