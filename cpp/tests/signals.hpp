// Seeded inputs, the same with every compiler.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "vibshock/vibshock.hpp"

using Signal = std::vector<double>;

/// The library cuts its work into tasks of 2^18 samples.
inline constexpr std::size_t threaded_length = 3 * (std::size_t{1} << 18) + 1234;

/// Every short length, and those around the library's blocks of 2048 samples.
std::vector<std::size_t> test_lengths();

/// Bell-shaped, with unit variance.
Signal noise(std::size_t size, std::uint64_t seed = 1);

struct Shape {
  const char* name;
  Signal samples;
};

/// Signals that are hard for a selection in different ways.
std::vector<Shape> shapes(std::size_t size);

/// A high-pass with poles close to 1, a resonant low-pass with a0 other than 1, and a first order.
std::vector<vibshock::Section> band_pass();

/// Views of the channels of interleaved frames.
std::vector<vibshock::Samples> channels_of(std::span<const double> frames, std::size_t channels);
