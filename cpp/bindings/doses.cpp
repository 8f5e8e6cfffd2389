// The meters of whole-body doses. A table has a row per output, with the fields of its struct.
#include "dose/dose_meter.hpp"
#include "feeds.hpp"

namespace vibshock::bindings {
namespace {

std::vector<double> dose_row(const VibrationDose& one) {
  return {one.rms, one.vdv, one.mtvv, one.peak, one.crest_factor, one.duration};
}

std::vector<double> dose_row(const SpineDose& one) { return {one.dose, one.peak, one.duration}; }

template <class Meter>
void bind_meter(py::module_& module, const char* name) {
  py::class_<Meter>(module, name)
      .def(py::init<Feed, double, std::vector<DoseSpan>, bool>())
      .def("add", add_chunk<Meter>)
      .def("table", [](const Meter& meter) {
        std::vector<double> rows;
        for (std::size_t output = 0; output < meter.outputs(); ++output) {
          for (const double value : dose_row(meter.dose(output))) rows.push_back(value);
        }
        return table_of(rows, rows.size() / meter.outputs());
      });
}

}  // namespace

void bind_doses(py::module_& module) {
  bind_meter<DoseMeter<VibrationSums>>(module, "VibrationMeter");
  bind_meter<DoseMeter<SpinePeaks>>(module, "SpineMeter");
}

}  // namespace vibshock::bindings
