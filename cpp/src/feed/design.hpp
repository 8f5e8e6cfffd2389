// Second-order sections for the weightings. The method is explained in docs/weightings.md.
#pragma once

#include <cstdint>
#include <vector>

#include "feed/named_weightings.hpp"
#include "vibshock/options.hpp"

namespace vibshock::detail {

enum class Edge : std::uint8_t { low_pass, high_pass };

/// Second order, by the bilinear transform, with -3 dB exactly at the corner.
Section butterworth_edge(Edge edge, double corner, double sample_rate);

/// The first section is the high-pass.
std::vector<Section> named_sections(const NamedWeighting& weighting, double sample_rate);

/// Makes a first difference a derivative, or a running sum an integral.
std::vector<Section> calculus_correction(double sample_rate, bool derivative);

}  // namespace vibshock::detail
