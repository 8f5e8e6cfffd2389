// The pieces with which Python runs passes over files, lazy arrays and clusters.
#include <memory>
#include <optional>
#include <utility>

#include "base/archive.hpp"
#include "bindings.hpp"
#include "feeds.hpp"

namespace vibshock::bindings {
namespace {

template <class T>
T loaded(std::string_view bytes) {
  T value;
  from_bytes(bytes, value);
  return value;
}

py::bytes scan_chunk(std::string_view plan_bytes, Feed& feed, const py::list& arrays, int threads) {
  return released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
    const auto plan = loaded<Plan>(plan_bytes);
    Loader::require(plan.probes.size() == feed.outputs());
    Tally tally(plan);
    scan(plan, feed, frames, execution, tally);
    return to_bytes(tally);
  });
}

py::bytes merge_tallies(const std::vector<std::string_view>& parts) {
  const FloatMode mode(Underflow::gradual);
  auto total = loaded<Tally>(parts.at(0));
  for (std::size_t i = 1; i < parts.size(); ++i) total.merge(loaded<Tally>(parts[i]));
  return to_bytes(total);
}

Table answers(const Analysis& analysis, const Query& query) {
  const FloatMode mode(Underflow::gradual);
  Table table = new_table(analysis.outcomes().size(), query.columns());
  double* row = table.mutable_data();
  for (const Outcome& outcome : analysis.outcomes()) {
    query.answer(outcome, row);
    row += query.columns();
  }
  return table;
}

/// The core may call it without the GIL.
class PythonSpillFile final : public SpillFile {
 public:
  explicit PythonSpillFile(py::object spill_file) : spill_file_(std::move(spill_file)) {}
  PythonSpillFile(const PythonSpillFile&) = delete;
  PythonSpillFile& operator=(const PythonSpillFile&) = delete;
  ~PythonSpillFile() override {
    const PyGILState_STATE state = PyGILState_Ensure();
    Py_XDECREF(spill_file_.release().ptr());
    PyGILState_Release(state);
  }

  std::optional<std::int64_t> put(std::span<const double> magnitudes) override {
    const py::gil_scoped_acquire lock;
    return spill_file_.attr("put")(view_of(magnitudes)).cast<std::optional<std::int64_t>>();
  }

  void get(std::int64_t place, std::span<double> magnitudes) override {
    const py::gil_scoped_acquire lock;
    spill_file_.attr("get")(place, view_of(magnitudes));
  }

 private:
  template <class T>
  static py::memoryview view_of(std::span<T> values) {
    return py::memoryview::from_memory(values.data(),
                                       static_cast<py::ssize_t>(values.size_bytes()));
  }

  py::object spill_file_;
};

std::vector<std::pair<std::int64_t, std::int64_t>> as_pairs(std::span<const Span> spans) {
  std::vector<std::pair<std::int64_t, std::int64_t>> pairs;
  pairs.reserve(spans.size());
  for (const Span& span : spans) pairs.emplace_back(span.start, span.stop);
  return pairs;
}

void bind_analysis(py::module_& module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  module.attr("DEFAULT_BUDGET") = default_budget;
  module.attr("BATCHES") = Layout::batches;
  module.attr("SLOTS") = Layout::slots;
  py::class_<Analysis>(module, "Analysis")
      .def(py::init(
          [](const Query& query, const Feed& feed, std::int64_t frames, std::uint64_t budget) {
            return Analysis(query.request(), feed, frames, budget);
          }))
      .def("preview",
           [](Analysis& analysis, const py::list& arrays) {
             released(arrays, 1, [&](const Frames& frames, const Execution& execution) {
               analysis.preview(frames, execution);
             });
           })
      .def_property_readonly("excerpts",
                             [](const Analysis& analysis) { return as_pairs(analysis.excerpts()); })
      .def("add_excerpt",
           [](Analysis& analysis, const py::list& arrays) {
             released(arrays, 1, [&](const Frames& frames, const Execution&) {
               analysis.add_excerpt(frames);
             });
           })
      .def("finish_excerpts", &Analysis::finish_excerpts, Unlocked())
      .def("add", add_chunk<Analysis>)
      .def("use_spill_file",
           [](Analysis& analysis, py::object spill_file) {
             analysis.use(std::make_shared<PythonSpillFile>(std::move(spill_file)));
           })
      .def("set_growth", &Analysis::set_growth)
      .def("skip_to", &Analysis::skip_to, Unlocked())
      .def(
          "add_tally",
          [](Analysis& analysis, std::string_view tally, std::int64_t stop) {
            analysis.add(loaded<Tally>(tally), stop);
          },
          Unlocked())
      .def("finish_pass", &Analysis::finish_pass, Unlocked())
      .def_property_readonly("reads",
                             [](const Analysis& analysis) { return as_pairs(analysis.reads()); })
      .def_property_readonly("spans",
                             [](const Analysis& analysis) {
                               const Plan& plan = analysis.plan();
                               return as_pairs(plan.spans.empty() ? analysis.reads() : plan.spans);
                             })
      .def_property_readonly("round",
                             [](const Analysis& analysis) {
                               return std::pair(analysis.round().start, analysis.round().stop);
                             })
      .def_property_readonly("plan",
                             [](const Analysis& analysis) {
                               Plan plan = analysis.plan();
                               return py::bytes(to_bytes(plan));
                             })
      .def_property_readonly("feed", &Analysis::feed)
      .def_property_readonly("done", &Analysis::done)
      .def_property_readonly("passes", &Analysis::passes)
      .def("table", answers);
  module.def("scan", scan_chunk);
  module.def("merge_tallies", merge_tallies);
}

}  // namespace

void bind_passes(py::module_& module) {
  bind_feeds(module);
  bind_analysis(module);
}

}  // namespace vibshock::bindings
