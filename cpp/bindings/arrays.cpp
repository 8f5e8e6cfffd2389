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

/// The threads write straight into a table whose columns are contiguous, as a result's fields are.
template <class Write>
Table table_of_windows(const Job& job, const py::list& arrays, int threads, std::int64_t window,
                       std::int64_t hop, std::size_t columns, Write write) {
  const Chunk chunk(arrays);
  const Frames frames = chunk.frames();
  const bool is_whole = hop == 0;
  const auto windows = is_whole ? 1 : window_count(frames.count, window, hop);
  const std::size_t rows =
      static_cast<std::size_t>(windows) * (job.conditioning.vector ? 1 : frames.channels.size());
  Table table({rows, columns}, {sizeof(double), rows * sizeof(double)});
  const Deliver deliver = [&, first = table.mutable_data()](std::size_t row,
                                                            const Outcome& outcome) {
    write(outcome, first + row, rows);
  };
  const Execution execution = interruptible(threads);
  {
    const py::gil_scoped_release release;
    is_whole ? analyze_frames(job, frames, execution, deliver)
             : analyze_windows(job, frames, window, hop, execution, deliver);
  }
  return table;
}

Table analyze_arrays(const Query& query, const py::list& arrays, int threads, bool remove_mean,
                     bool vector, std::vector<Section> sections, std::int64_t lead_in) {
  Job job = job_for(query, remove_mean, vector);
  job.conditioning.sections = std::move(sections);
  job.lead_in = lead_in;
  return table_of_windows(job, arrays, threads, 0, 0, query.columns(),
                          [&](const Outcome& outcome, double* row, std::size_t step) {
                            query.answer(outcome, row, step);
                          });
}

Table window_arrays(const Query& query, const py::list& arrays, int threads, bool remove_mean,
                    bool vector, std::int64_t window, std::int64_t hop) {
  if (window < 1 || hop < 1) throw py::value_error("window and hop must be at least 1");
  const Job job = job_for(query, remove_mean, vector);
  return table_of_windows(job, arrays, threads, window, hop, metrics_columns,
                          [&](const Outcome& outcome, double* row, std::size_t step) {
                            write_row(outcome.metrics(job.request), row, step);
                          });
}

}  // namespace

void bind_arrays(py::module_& module) {
  py::class_<Query>(module, "Query")
      .def(py::init<const std::string&, const std::vector<double>&, bool>());
  module.def("analyze", analyze_arrays);
  module.def("analyze_windows", window_arrays);
}

}  // namespace vibshock::bindings
