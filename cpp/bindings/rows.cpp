// Columns of numbers as lines of text, several times as fast as Python's repr and spelled like it.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <version>

#include "bindings.hpp"

namespace vibshock::bindings {
namespace {

void append_shortest(std::string& lines, double value) {
#ifdef __cpp_lib_to_chars
  const double size = std::abs(value);
  const bool fixed = size == 0 || (size >= 1e-4 && size < 1e16);
  const auto form = fixed ? std::chars_format::fixed : std::chars_format::scientific;
  std::array<char, 32> digits{};
  char* end = std::to_chars(digits.data(), digits.data() + digits.size(), value, form).ptr;
  lines.append(digits.data(), end);
  if (fixed && std::find(digits.data(), end, '.') == end) lines += ".0";
#else
  char* digits = PyOS_double_to_string(value, 'r', 0, Py_DTSF_ADD_DOT_0, nullptr);
  if (digits == nullptr) throw py::error_already_set();
  lines += digits;
  PyMem_Free(digits);
#endif
}

/// A column of whole or of real numbers.
class PrintedColumn {
 public:
  explicit PrintedColumn(const py::array& values) : is_whole_(values.dtype().kind() == 'i') {
    if (is_whole_) {
      wholes_ = values;
    } else {
      reals_ = values;
    }
  }

  void append(std::string& lines, py::ssize_t row, const std::string& missing) const {
    if (is_whole_) {
      lines += std::to_string(wholes_.at(row));
    } else if (const double value = reals_.at(row); std::isfinite(value)) {
      append_shortest(lines, value);
    } else {
      lines += missing;
    }
  }

 private:
  bool is_whole_;
  py::array_t<std::int64_t> wholes_;
  py::array_t<double> reals_;
};

std::string format_rows(const std::vector<std::string>& around,
                        const std::vector<py::array>& arrays, const std::string& missing) {
  if (arrays.empty() || around.size() != arrays.size() + 1) {
    throw py::value_error("expected a text before, between and after the columns");
  }
  const std::vector<PrintedColumn> columns(arrays.begin(), arrays.end());
  std::string lines;
  for (py::ssize_t row = 0, rows = arrays.front().size(); row < rows; ++row) {
    for (std::size_t column = 0; column < columns.size(); ++column) {
      lines += around[column];
      columns[column].append(lines, row, missing);
    }
    lines += around.back();
  }
  return lines;
}

}  // namespace

void bind_rows(py::module_& module) { module.def("format_rows", &format_rows); }

}  // namespace vibshock::bindings
