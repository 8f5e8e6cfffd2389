// Filters that share their input and run side by side, one in each lane. Plain data only, as in
// kernels.hpp.
#pragma once

#include <cstddef>

namespace vibshock::detail {

constexpr std::size_t most_lanes = 8;

/// Cascades of the sections (1 + b1/z + 1/z²) / (1 + a1/z + a2/z²), by section and lane.
struct alignas(64) CascadeGroup {
  static constexpr std::size_t usual_sections = 4, most_sections = 6;
  using Row = double[most_lanes];
  struct State {
    Row first[most_sections], second[most_sections];
  };
  Row b1[most_sections], minus_a1[most_sections], minus_a2[most_sections];
  bool is_long;  // whether to run the most sections or the usual ones
};

/// Damped oscillators in delta form, which stays well conditioned far below the sample rate:
///   w = x - s0;   s0 += s1 + a1 w;   s1 += a2 w
/// Before that step, the acceleration is `s0 + w_to_acceleration w`, and the displacement times ω²
/// is `s0 + w_to_displacement w + s1_to_displacement s1`.
struct alignas(64) OscillatorGroup {
  static constexpr std::size_t vectors = 2;  // enough to hide the latency of the recursion
  using Row = double[vectors * most_lanes];
  struct State {
    Row s0, s1;
  };
  struct Peaks {
    Row positive, negative, displacement;  // all as magnitudes
  };
  Row a1, a2, w_to_acceleration, w_to_displacement, s1_to_displacement;
};

struct BankKernels {
  std::size_t lanes;
  /// Writes a row of `lanes` outputs per sample, and the sum of each lane's squares.
  void (*run_cascades)(const CascadeGroup& group, const double* x, std::size_t size,
                       CascadeGroup::State& state, double* outputs, double* energies);
  /// Raises the peaks to those of the responses.
  void (*run_oscillators)(const OscillatorGroup& group, const double* x, std::size_t size,
                          OscillatorGroup::State& state, OscillatorGroup::Peaks& peaks);
};

}  // namespace vibshock::detail
