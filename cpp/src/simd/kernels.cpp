// Compiled once per instruction set, which sets VIBSHOCK_KERNELS, VIBSHOCK_SIMD_NAME and
// VIBSHOCK_VECTOR_BYTES.
#include "simd/kernels.hpp"

#include "simd/bank_kernels.hpp"
#include "simd/cell_kernels.hpp"
#include "simd/convert.hpp"
#include "simd/crossing.hpp"
#include "simd/filter.hpp"
#include "simd/real_powers.hpp"
#include "simd/select.hpp"
#include "simd/sums.hpp"

namespace vibshock::detail {

const Kernels VIBSHOCK_KERNELS = {
    .name = VIBSHOCK_SIMD_NAME,
    .banks = &bank_kernels,
    .cells = &cell_kernels,
    .convert = convert,
    .convert_together = convert_together,
    .subtract = subtract,
    .magnitude = magnitude,
    .filter = filter,
    .dot_products = dot_products,
    .shifted_sums = shifted_sums,
    .whole_power_sums = whole_power_sums,
    .real_power_sums = real_power_sums,
    .extent = extent,
    .split = split,
    .close_in = close_in,
    .level_among_few = level_among_few,
    .count_bins = count_bins,
};

}  // namespace vibshock::detail
