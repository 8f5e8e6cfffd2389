// What the binding files share: arrays to samples, results to arrays, and leaving the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "base/float_mode.hpp"
#include "selection/analysis.hpp"

namespace vibshock::bindings {

namespace py = pybind11;
using namespace detail;  // NOLINT(google-build-using-namespace)

/// The channels in a list of arrays whose last axis is time. Nothing is copied. An array with the
/// attribute `fills_gaps` may follow them.
class Chunk {
 public:
  explicit Chunk(const py::list& arrays);
  [[nodiscard]] Frames frames() const {
    Frames frames = Frames::of(channels_);
    frames.fills = fills_;
    return frames;
  }

 private:
  std::vector<Samples> channels_, fills_;
};

/// An execution that answers Ctrl-C.
Execution interruptible(int threads);

/// Runs `work(frames, execution)` without the GIL.
template <class Work>
auto released(const py::list& arrays, int threads, Work work) {
  const Chunk chunk(arrays);
  const Execution execution = interruptible(threads);
  const py::gil_scoped_release release;
  const FloatMode mode(Underflow::gradual);
  return work(chunk.frames(), execution);
}

template <class Consumer>
auto add_chunk(Consumer& consumer, const py::list& arrays, int threads) {
  return released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
    return consumer.add(frames, execution);
  });
}

using Table = py::array_t<double>;

inline Table new_table(std::size_t rows, std::size_t columns) { return Table({rows, columns}); }

inline Table table_of(const std::vector<double>& values, std::size_t columns) {
  return Table({values.size() / columns, columns}, values.data());
}

/// Where each row begins. Refuses anything but a float64 array of that shape with contiguous rows.
std::vector<double*> rows_of(py::array& table, std::size_t rows, std::int64_t columns);

constexpr std::size_t metrics_columns = 13;
/// In the order of the struct, which the Python class follows. Returns the end of the row, whose
/// numbers lie `step` apart.
double* write_row(const Metrics& metrics, double* row, std::size_t step = 1);
Table metrics_table(const std::vector<Metrics>& rows);

/// A request, and the row of numbers that answers it: the fields of its result, then the count.
class Query {
 public:
  Query(const std::string& kind, const std::vector<double>& parameters, bool omit_non_finite);

  [[nodiscard]] const Request& request() const { return request_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  void answer(const Outcome& outcome, double* row, std::size_t step = 1) const;

 private:
  Request request_;
  std::size_t columns_ = 1;
  void (*write_)(const Request&, const Outcome&, double*, std::size_t) = nullptr;
};

void bind_arrays(py::module_& module);
void bind_passes(py::module_& module);
void bind_live(py::module_& module);
void bind_rows(py::module_& module);
void bind_spectra(py::module_& module);
void bind_survey(py::module_& module);
void bind_operations(py::module_& module);
void bind_text(py::module_& module);

}  // namespace vibshock::bindings
