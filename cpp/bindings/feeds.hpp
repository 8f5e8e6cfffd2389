#pragma once

#include "bindings.hpp"

namespace vibshock::bindings {

void bind_feeds(py::module_& module);
void bind_doses(py::module_& module);

}  // namespace vibshock::bindings
