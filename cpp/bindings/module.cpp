#include "bindings.hpp"
#include "checks.hpp"
#include "vibshock/build_info.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace vibshock::bindings;  // NOLINT(google-build-using-namespace)
  module.attr("HARMONIC_THRESHOLD") = vibshock::harmonic_threshold;
  module.attr("TASK_FRAMES") = task_frames;
  module.def("build_info", [] {
    const vibshock::BuildInfo info = vibshock::build_info();
    return py::dict(py::arg("version") = info.version, py::arg("compiler") = info.compiler,
                    py::arg("simd") = info.simd, py::arg("simd_available") = info.simd_available,
                    py::arg("threads") = info.threads);
  });
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const vibshock::NonFiniteSample& error) {
      const py::object type = py::module_::import("vibshock._base.errors").attr("NonFiniteSample");
      py::set_error(type, type(error.channel(), error.index()));
    }
  });
  bind_arrays(module);
  bind_passes(module);
  bind_live(module);
  bind_rows(module);
  bind_spectra(module);
  bind_survey(module);
  bind_operations(module);
  bind_checks(module);
  bind_text(module);
}
