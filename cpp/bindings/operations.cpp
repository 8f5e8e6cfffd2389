// The pieces with which Python finds when a tool runs, cuts stretches out, and fills gaps.
#include <optional>
#include <utility>

#include "bindings.hpp"
#include "feed/gaps.hpp"
#include "survey/activity.hpp"
#include "survey/cut.hpp"

namespace vibshock::bindings {
namespace {

Table interval_table(const std::vector<Interval>& intervals) {
  std::vector<double> rows;
  for (const Interval& one : intervals) rows.insert(rows.end(), {one.level, one.drift, one.mean});
  return table_of(rows, 3);
}

std::vector<double> cut_chunk(Feed& feed, const py::list& arrays, int threads,
                              const std::vector<CutSpan>& spans, py::array out) {
  std::int64_t kept = 0, reached = 0;
  for (const auto& [start, stop] : spans) {
    if (start < reached || stop < start) throw py::value_error("the spans must ascend");
    kept += stop - start;
    reached = stop;
  }
  const std::vector<double*> rows =
      kept > 0 ? rows_of(out, feed.outputs(), kept) : std::vector<double*>(feed.outputs());
  return released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
    return cut_spans(feed, frames, spans, rows, execution);
  });
}

std::optional<std::pair<std::size_t, std::int64_t>> first_gap(const py::list& arrays) {
  const auto place = released(
      arrays, 1, [](const Frames& frames, const Execution&) { return first_non_finite(frames); });
  if (!place) return {};
  return std::pair(place->channel, place->index);
}

void bridge_rows(const py::array_t<double, py::array::c_style>& rows, std::size_t first,
                 py::array out, std::size_t context, std::size_t memory) {
  const auto length = static_cast<std::size_t>(rows.shape(1));
  const auto count = static_cast<std::size_t>(out.shape(1));
  if (first + count > length) throw py::value_error("the output reaches past the samples");
  const double* samples = rows.data();
  const auto outputs = rows_of(out, static_cast<std::size_t>(rows.shape(0)), out.shape(1));
  const py::gil_scoped_release release;
  for (double* row : outputs) {
    bridge_gaps({samples, length}, first, {row, count}, {context, memory});
    samples += length;
  }
}

}  // namespace

void bind_operations(py::module_& module) {
  py::class_<Activity>(module, "Activity")
      .def(
          py::init([](std::int64_t interval, std::vector<double> gains, bool subsample, bool omit) {
            return Activity({interval, std::move(gains), subsample, omit});
          }))
      .def("add", [](Activity& activity, const py::list& arrays,
                     int threads) { return interval_table(add_chunk(activity, arrays, threads)); })
      .def("close", [](Activity& activity) { return interval_table({activity.close()}); });
  module.def("cut", cut_chunk);
  module.def("first_non_finite", first_gap);
  module.def("bridge_gaps", bridge_rows);
}

}  // namespace vibshock::bindings
