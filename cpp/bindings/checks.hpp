#pragma once

#include "bindings.hpp"

namespace vibshock::bindings {

void bind_checks(py::module_& module);

}  // namespace vibshock::bindings
