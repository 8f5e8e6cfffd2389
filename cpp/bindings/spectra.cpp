// The filter banks of the band spectrum and the shock response spectrum. Levels are as stored.
#include <tuple>
#include <utility>

#include "bindings.hpp"
#include "spectra/band_bank.hpp"
#include "spectra/oscillator_bank.hpp"

namespace vibshock::bindings {
namespace {

using SpanTable = py::array_t<std::int64_t>;  // rows of start, stop and spectrum
using GivenBand = std::tuple<std::vector<Section>, SpanTable, SpanTable>;

CountedSpans counted_spans(const SpanTable& table) {
  const auto rows = table.unchecked<2>();
  if (rows.shape(1) != 3) throw py::value_error("a span needs a start, a stop and a number");
  CountedSpans spans;
  for (py::ssize_t row = 0; row < rows.shape(0); ++row) {
    if (rows(row, 2) < 0) throw py::value_error("a spectrum's number must not be negative");
    spans.push_back({rows(row, 0), rows(row, 1), static_cast<std::size_t>(rows(row, 2))});
  }
  return spans;
}

BandBank make_band_bank(const Feed& feed, std::int64_t frames,
                        const std::vector<std::vector<GivenBand>>& given,
                        const std::vector<Section>& low_pass, const SpanTable& cuts,
                        std::int64_t level_frames) {
  if (level_frames < 1) throw py::value_error("a level needs at least one sample");
  std::vector<std::vector<BandPlan>> stages(given.size());
  for (std::size_t stage = 0; stage < given.size(); ++stage) {
    for (const auto& [sections, spans, more] : given[stage]) {
      stages[stage].push_back({sections, counted_spans(spans), counted_spans(more)});
    }
  }
  return {feed, frames, std::move(stages), low_pass, {counted_spans(cuts), level_frames}};
}

}  // namespace

void bind_spectra(py::module_& module) {
  py::class_<BandBank>(module, "BandBank")
      .def(py::init(&make_band_bank))
      .def("add", add_chunk<BandBank>)
      .def_property_readonly("feed", &BandBank::feed)
      .def("root_energies", [](const BandBank& bank) { return table_of(bank.root_energies(), 1); });
  py::class_<OscillatorBank>(module, "OscillatorBank")
      .def(py::init([](const Feed& feed, std::int64_t frames,
                       const std::vector<double>& frequencies, double q, const SpanTable& spans) {
        return OscillatorBank(feed, frames, frequencies, q, counted_spans(spans));
      }))
      .def("add", add_chunk<OscillatorBank>)
      .def_property_readonly("feed", &OscillatorBank::feed)
      .def("peaks", [](const OscillatorBank& bank) { return table_of(bank.peaks(), 3); });
}

}  // namespace vibshock::bindings
