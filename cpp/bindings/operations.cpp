// The pieces with which Python finds when a tool runs, and cuts those stretches out.
#include <utility>

#include "bindings.hpp"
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

}  // namespace

void bind_operations(py::module_& module) {
  py::class_<Activity>(module, "Activity")
      .def(py::init([](std::int64_t interval, std::vector<double> gains, bool glimpse, bool omit) {
        return Activity({interval, std::move(gains), glimpse, omit});
      }))
      .def("add", [](Activity& activity, const py::list& arrays,
                     int threads) { return interval_table(add_chunk(activity, arrays, threads)); })
      .def("close", [](Activity& activity) { return interval_table({activity.close()}); });
  module.def("cut", cut_chunk);
}

}  // namespace vibshock::bindings
