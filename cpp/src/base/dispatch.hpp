#pragma once

#include "simd/kernels.hpp"

namespace vibshock::detail {

/// The kernels for the widest instruction set that the processor has and VIBSHOCK_SIMD allows.
const Kernels& kernels();

}  // namespace vibshock::detail
