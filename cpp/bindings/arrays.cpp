// Whole analyses of samples in memory.
#include <utility>

#include "bindings.hpp"
#include "runs/in_memory.hpp"

namespace vibshock::bindings {
namespace {

Job job_for(const Query& query, bool remove_mean, bool vector) {
  Job job;
  job.request = query.request();
  job.remove_mean = remove_mean;
  job.conditioning.axes = !vector;
  job.conditioning.vector = vector;
  return job;
}

Table analyze_arrays(const Query& query, const py::list& arrays, int threads, bool remove_mean,
                     bool vector, std::vector<Section> sections, std::int64_t lead_in) {
  Job job = job_for(query, remove_mean, vector);
  job.conditioning.sections = std::move(sections);
  job.lead_in = lead_in;
  std::vector<double> rows;
  released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
    rows.resize((vector ? 1 : frames.channels.size()) * query.columns());
    analyze_frames(job, frames, execution, [&](std::size_t output, const Outcome& outcome) {
      query.answer(outcome, &rows[output * query.columns()]);
    });
  });
  return table_of(rows, query.columns());
}

Table window_arrays(const Query& query, const py::list& arrays, int threads, bool remove_mean,
                    bool vector, std::int64_t window, std::int64_t hop) {
  const Job job = job_for(query, remove_mean, vector);
  return metrics_table(
      released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
        return analyze_windows(job, frames, window, hop, execution);
      }));
}

}  // namespace

void bind_arrays(py::module_& module) {
  py::class_<Query>(module, "Query")
      .def(py::init<const std::string&, const std::vector<double>&, bool>());
  module.def("analyze", analyze_arrays);
  module.def("analyze_windows", window_arrays);
}

}  // namespace vibshock::bindings
