// The evidence for the checks of a measurement, as tables. `_analyses/checks/evidence.py` names
// their columns.
#include <utility>

#include "checks.hpp"
#include "checks/inspection.hpp"

namespace vibshock::bindings {
namespace {

void append_numbers(std::vector<double>& rows, auto... values) {
  (rows.push_back(static_cast<double>(values)), ...);
}

void append_cell(std::vector<double>& rows, const Cell& cell) {
  append_numbers(rows, cell.start, cell.stop, cell.peak_at, cell.centre, cell.minimum,
                 cell.maximum);
  rows.insert(rows.end(), cell.sums.begin(), cell.sums.end());
  rows.insert(rows.end(), cell.local.begin(), cell.local.end());
}

py::tuple take_operation(Inspection& inspection, std::size_t channel) {
  const OperationEvidence found = std::exchange(inspection.evidence(channel).operation, {});
  std::vector<double> cells, baselines;
  append_cell(cells, found.rest);
  for (const auto& ranked : found.highest) append_cell(cells, ranked.second);
  for (const Baseline& one : found.baselines) {
    append_numbers(baselines, one.start, one.stop, one.level, one.shock);
  }
  return py::make_tuple(table_of(cells, 19), table_of(baselines, 4), found.steps);
}

py::list extremes_on_side(Inspection& inspection, std::size_t channel, std::size_t side) {
  py::list found;
  for (const Extreme& one : inspection.evidence(channel).extremes.at(side)) {
    std::vector<double> spans;
    for (const auto& [start, stop] : one.spans) append_numbers(spans, start, stop);
    found.append(py::make_tuple(one.value, one.repeats[0], one.repeats[1], one.repeats[2],
                                table_of(spans, 2)));
  }
  return found;
}

py::tuple flats_of_channel(Inspection& inspection, std::size_t channel) {
  const Evidence& evidence = inspection.evidence(channel);
  std::vector<double> rows;
  for (const Flat& one : evidence.flats) {
    append_numbers(rows, one.start, one.stop, one.value, one.before, one.after);
  }
  return py::make_tuple(table_of(rows, 5), evidence.resting_values);
}

}  // namespace

void bind_checks(py::module_& module) {
  py::class_<Inspection>(module, "Inspection")
      .def(py::init([](std::size_t channels, std::int64_t cell, std::int64_t cells_per_block,
                       std::int64_t shortest_flat, std::int64_t half_millisecond) {
        return Inspection({cell, cells_per_block, shortest_flat, half_millisecond}, channels);
      }))
      .def("add",
           [](Inspection& inspection, const py::list& arrays, std::int64_t position, int threads) {
             released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
               inspection.add(frames, position, execution);
             });
           })
      .def("interrupt", &Inspection::interrupt)
      .def("take_operation", take_operation)
      .def("extremes", extremes_on_side)
      .def("flats", flats_of_channel);
}

}  // namespace vibshock::bindings
