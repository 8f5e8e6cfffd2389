// Feeds, their start, and the design of their filters.
#include "feeds.hpp"

#include <utility>

#include "feed/named_weightings.hpp"
#include "feed/render.hpp"
#include "feed/run_up.hpp"
#include "vibshock/exposure.hpp"
#include "vibshock/weighting.hpp"

namespace vibshock::bindings {
namespace {

using Values = std::vector<double>;

Feed make_feed(std::size_t channels, std::vector<Section> sections, Values levels, Values means,
               Values gains, Values full_scales, bool axes, bool vector) {
  return Feed({channels, std::move(sections), std::move(levels), std::move(means), std::move(gains),
               std::move(full_scales), axes, vector});
}

std::vector<std::int64_t> longest_clipped_runs(const Feed& feed) {
  std::vector<std::int64_t> longest;
  for (const ClippedRuns& runs : feed.clipped()) longest.push_back(runs.longest);
  return longest;
}

void render_into(Feed& feed, const py::list& arrays, int threads, py::array out) {
  const std::vector<double*> rows = rows_of(out, feed.outputs(), Chunk(arrays).frames().count);
  released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
    render_new(feed, frames, rows, execution);
  });
}

void bind_feed(py::module_& module) {
  py::class_<Feed>(module, "Feed")
      .def(py::init(&make_feed))
      .def("copy", [](const Feed& feed) { return feed; })
      .def_property_readonly("outputs", &Feed::outputs)
      .def_property_readonly("position", &Feed::position)
      .def_property_readonly("state", &Feed::state)
      .def_property_readonly("passes_offset", &Feed::passes_offset)
      .def_property_readonly("longest_clipped_runs", longest_clipped_runs)
      .def_property_readonly("memory", &Feed::memory)
      .def_property_readonly("levels", [](const Feed& feed) { return feed.conditioning().levels; })
      .def("filters_like", &Feed::filters_like)
      .def("restart", &Feed::restart)
      .def("gain", &Feed::gain)
      .def("ignore_clipping", &Feed::ignore_clipping)
      .def("seek", &Feed::seek)
      .def("advance",
           [](Feed& feed, std::int64_t frames, const Values& added) { feed.skip(frames, added); })
      .def("skip",
           [](Feed& feed, const py::list& arrays, int threads) {
             released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
               feed.skip(frames, execution);
             });
           })
      .def("render", render_into);
}

Quantity quantity_named(const std::string& name) {
  if (name == "velocity") return Quantity::velocity;
  return name == "jerk" ? Quantity::jerk : Quantity::acceleration;
}

auto sections_and_lead_in(const Weighting& weighting) {
  return std::pair(weighting.sections, weighting.lead_in);
}

void bind_design(py::module_& module) {
  using Corner = std::optional<double>;
  using Text = const std::string&;
  py::list named;
  for (const NamedWeighting& one : named_weightings()) {
    named.append(py::make_tuple(one.name, one.low, one.high, one.shortest));
  }
  module.attr("NAMED_WEIGHTINGS") = named;
  module.attr("ACCURATE_SHARE") = accurate_share;
  module.attr("WORKING_DAY") = working_day;
  module.def("named_weighting", [](Text name, double rate, Text quantity) {
    return sections_and_lead_in(named_weighting(name, rate, quantity_named(quantity)));
  });
  module.def("band_weighting", [](Corner low, Corner high, double rate, Text quantity) {
    return sections_and_lead_in(band_weighting(low, high, rate, quantity_named(quantity)));
  });
  module.def("sos_weighting", [](const std::vector<Section>& sections, double rate, Text quantity) {
    return sections_and_lead_in(sos_weighting(sections, rate, quantity_named(quantity)));
  });
  module.def("daily_exposure", [](const std::vector<std::pair<double, double>>& pairs) {
    std::vector<Operation> operations;
    operations.reserve(pairs.size());
    for (const auto& [a_hv, seconds] : pairs) operations.push_back({a_hv, seconds});
    return daily_exposure(operations);
  });
}

}  // namespace

void bind_feeds(py::module_& module) {
  bind_feed(module);
  bind_design(module);
  bind_doses(module);
  py::class_<RunUp>(module, "RunUp")
      .def(py::init(
          [](const Feed& feed, std::int64_t lead_in, std::int64_t ahead, std::int64_t most) {
            return RunUp(feed.conditioning(), lead_in, ahead, most);
          }))
      .def("add", add_chunk<RunUp>)
      .def_property_readonly("wanted", &RunUp::wanted)
      .def("finish", &RunUp::finish);
}

}  // namespace vibshock::bindings
