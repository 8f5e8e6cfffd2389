// The kernels of the filter banks. No lane touches another, so grouping changes no bit.
#pragma once

#include "simd/banks.hpp"
#include "simd/sweep.hpp"

namespace vibshock::detail {
namespace {

static_assert(lanes<double> <= most_lanes);

template <std::size_t Sections>
void run_sections(const CascadeGroup& group, const double* x, std::size_t size,
                  CascadeGroup::State& state, double* outputs, double* energies) {
  F64 first[Sections], second[Sections], energy{};
  VIBSHOCK_UNROLL
  for (std::size_t s = 0; s < Sections; ++s) {
    first[s] = read<F64>(state.first[s]);
    second[s] = read<F64>(state.second[s]);
  }
  for (std::size_t i = 0; i < size; ++i) {
    F64 in = splat<F64>(x[i]);
    // In the transposed form a sample passes a section in one addition, so the sections overlap.
    VIBSHOCK_UNROLL
    for (std::size_t s = 0; s < Sections; ++s) {
      const F64 out = in + first[s];
      const F64 forward = multiply_add(read<F64>(group.b1[s]), in, second[s]);
      first[s] = multiply_add(read<F64>(group.minus_a1[s]), out, forward);
      second[s] = multiply_add(read<F64>(group.minus_a2[s]), out, in);
      in = out;
    }
    write(outputs + i * lanes<double>, in);
    energy = multiply_add(in, in, energy);
  }
  VIBSHOCK_UNROLL
  for (std::size_t s = 0; s < Sections; ++s) {
    write(state.first[s], first[s]);
    write(state.second[s], second[s]);
  }
  write(energies, energy);
}

void run_cascades(const CascadeGroup& group, const double* x, std::size_t size,
                  CascadeGroup::State& state, double* outputs, double* energies) {
  const auto run = group.is_long ? run_sections<CascadeGroup::most_sections>
                                 : run_sections<CascadeGroup::usual_sections>;
  run(group, x, size, state, outputs, energies);
}

void run_oscillators(const OscillatorGroup& group, const double* x, std::size_t size,
                     OscillatorGroup::State& state, OscillatorGroup::Peaks& peaks) {
  constexpr std::size_t vectors = OscillatorGroup::vectors;
  const auto part = [](const double* row, std::size_t v) {
    return read<F64>(row + v * lanes<double>);
  };
  F64 s0[vectors], s1[vectors], highest[vectors], lowest[vectors], farthest[vectors];
  VIBSHOCK_UNROLL
  for (std::size_t v = 0; v < vectors; ++v) {
    s0[v] = part(state.s0, v);
    s1[v] = part(state.s1, v);
    highest[v] = part(peaks.positive, v);
    lowest[v] = F64{} - part(peaks.negative, v);
    farthest[v] = part(peaks.displacement, v);
  }
  for (std::size_t i = 0; i < size; ++i) {
    const F64 in = splat<F64>(x[i]);
    VIBSHOCK_UNROLL
    for (std::size_t v = 0; v < vectors; ++v) {
      const F64 w = in - s0[v];
      const F64 acceleration = multiply_add(part(group.w_to_acceleration, v), w, s0[v]);
      const F64 displacement =
          multiply_add(part(group.w_to_displacement, v), w,
                       multiply_add(part(group.s1_to_displacement, v), s1[v], s0[v]));
      s0[v] = multiply_add(part(group.a1, v), w, s0[v] + s1[v]);
      s1[v] = multiply_add(part(group.a2, v), w, s1[v]);
      highest[v] = larger(highest[v], acceleration);
      lowest[v] = smaller(lowest[v], acceleration);
      farthest[v] = larger(farthest[v], absolute(displacement));
    }
  }
  VIBSHOCK_UNROLL
  for (std::size_t v = 0; v < vectors; ++v) {
    const std::size_t lane = v * lanes<double>;
    write(state.s0 + lane, s0[v]);
    write(state.s1 + lane, s1[v]);
    write(peaks.positive + lane, highest[v]);
    write(peaks.negative + lane, F64{} - lowest[v]);
    write(peaks.displacement + lane, farthest[v]);
  }
}

constexpr BankKernels bank_kernels = {lanes<double>, run_cascades, run_oscillators};

}  // namespace
}  // namespace vibshock::detail
