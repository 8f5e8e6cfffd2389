// The reductions for plots, shocks and the paper's other candidates. Levels are as stored.
#include "survey/survey.hpp"

#include <utility>

#include "bindings.hpp"

namespace vibshock::bindings {
namespace {

using Values = std::vector<double>;

Survey make_survey(const Feed& feed, bool omit_non_finite, std::int64_t bucket_frames,
                   bool histogram, Values shock_levels, std::int64_t shock_gap,
                   std::size_t largest_shocks, Values count_levels, Values staircase_rms) {
  return {{bucket_frames, histogram, std::move(shock_levels), shock_gap, largest_shocks,
           std::move(count_levels), std::move(staircase_rms), omit_non_finite},
          feed};
}

Table timeline(const Survey& survey, std::size_t output) {
  Values rows;
  for (const Bucket& bucket : survey.findings(output).timeline.buckets) {
    rows.insert(rows.end(), {bucket.minimum, bucket.maximum, bucket.energy});
  }
  return table_of(rows, 3);
}

Table histogram(const Survey& survey, std::size_t output) {
  const Histogram bins = survey.histogram(output);
  const double peak = survey.findings(output).peak;
  Values rows;
  for (std::size_t bin = 0; bin < Histogram::bin_count; ++bin) {
    if (bins.counts()[bin] == 0) continue;
    rows.insert(rows.end(), {bins.lower_edge(bin), std::min(bins.upper_edge(bin), peak),
                             real(bins.counts()[bin])});
  }
  return table_of(rows, 3);
}

py::tuple shocks(const Survey& survey, std::size_t output) {
  const ShockList& list = survey.findings(output).shocks;
  Values rows;
  for (const Shock& shock : list.kept()) {
    rows.insert(rows.end(),
                {real(shock.first), real(shock.last), real(shock.peak_position), shock.peak});
  }
  return py::make_tuple(table_of(rows, 4), list.count(), list.total_width(), list.span());
}

}  // namespace

void bind_survey(py::module_& module) {
  py::class_<Survey>(module, "Survey")
      .def(py::init(&make_survey), py::arg("feed"), py::kw_only(),
           py::arg("omit_non_finite") = false, py::arg("bucket_frames") = 0,
           py::arg("histogram") = false, py::arg("shock_levels") = Values{},
           py::arg("shock_gap") = 1, py::arg("largest_shocks") = 0,
           py::arg("count_levels") = Values{}, py::arg("staircase_rms") = Values{})
      .def("add", add_chunk<Survey>)
      .def_property_readonly("feed", &Survey::feed)
      .def("timeline", timeline)
      .def("histogram", histogram)
      .def("shocks", shocks)
      .def("count", [](const Survey& self, std::size_t i) { return self.findings(i).count; })
      .def("count_below", [](const Survey& self, std::size_t i) { return self.findings(i).below; })
      .def("step",
           [](const Survey& self, std::size_t i) { return self.findings(i).staircase.step(); });
}

}  // namespace vibshock::bindings
