// The table of kernels. It holds plain data only: an inline function here would be compiled once
// per instruction set, and the linker could hand the AVX copy to baseline code.
#pragma once

#include <cstddef>
#include <cstdint>

#include "vibshock/samples.hpp"

namespace vibshock::detail {

/// Short enough to stay in the L1 cache between kernels, and for plain sums to stay within 1e-13.
constexpr std::size_t block_size = 2048;
/// Kernels that pack their output store whole vectors, so their buffers need this many spare slots.
constexpr std::size_t pack_margin = 16;

struct Marks;

/// At most block_size contiguous floats or doubles.
struct Block {
  const void* data;
  std::size_t size;
  bool is_double;
  // The kernels that work on this block share the job of prefetching a later one, so that memory
  // is busy all the time: each moves `ahead` on by `ahead_step` bytes per 8 samples.
  mutable std::uintptr_t ahead;
  std::size_t ahead_step;
  const std::int16_t* integers;  // the same samples, if they also lie in a row as those; or null
  Marks* marks = nullptr;        // for a `split` that will probably follow
  bool in_place = false;         // it lies in the stored samples, and so outlasts the buffers
};

/// Sums of d, d², d³ and d⁴ for d = value - shift.
struct ShiftedSums {
  double powers[4];
  double sample_sum;
  double peak;
};

struct WeightSums {
  double energy;    // sum of P
  double weight;    // sum of P^k
  double weighted;  // sum of P^(k+1)
  double peak;
};

/// A closed range of magnitudes, and the same range for floats. In an empty range, `low` is the
/// value that follows `high`.
struct Limits {
  double low, high;
  float low_float, high_float;
};

struct Split {
  std::size_t below;
  std::size_t inside;
  double energy_below;
};

/// Lets the kernel that sums a block do the first half of a `split` in the same loop, where that
/// is faster. `split` makes use of them if they were made, and for these very limits.
struct Marks {
  const Limits* limits;
  bool are_made;
  Split split;  // without the count inside
  std::uint64_t inside[block_size / 64 + 1];
};

/// The magnitude at which some samples' sorted energy reaches a goal.
struct Sought {
  double low, high, energy;  // a range that holds all their magnitudes, and their energy
  double goal;
  double count;  // of the samples that may be left around it
};

constexpr std::size_t few_samples = 16;

struct Level {
  double magnitude;
  std::size_t below, ties;
  double energy_below, energy;  // the latter of all the samples
};

struct Extent {
  double minimum, maximum;
};

/// A second-order section in delta form, which stays well conditioned for poles near z = 1:
///   y = b0 x + s0;   s0 += b1 x - a1 y + s1;   s1 += b2 x - a2 y
struct DeltaSection {
  static constexpr std::size_t longest_segment = block_size / 8;
  double b0, b1, b2, a1, a2;
  double impulse[longest_segment][2];         // the state j steps after a unit impulse
  double transition[longest_segment + 1][4];  // what j steps without input do to the state
};

/// The output is sections((x - level) * gain) + offset.
struct FilterPass {
  const DeltaSection* sections;
  std::size_t count;
  double level, gain, offset;
  bool any_order;  // faster: the samples come out shuffled and without the offset
};

struct BankKernels;
struct CellKernels;

// Samples are multiplied by `scale`, a power of two, before they are squared. Peaks are unscaled,
// and are meaningless if a sample is NaN, which the sums reveal.
struct Kernels {
  const char* name;
  const BankKernels* banks;  // see banks.hpp
  const CellKernels* cells;  // see cells.hpp

  /// Converts to float where that is exact and to double otherwise; returns whether it was double.
  bool (*convert)(const void* first, std::ptrdiff_t stride, SampleType type, bool byte_swapped,
                  std::size_t size, void* out);
  /// The same for channels that lie side by side. Their rows begin `spacing` doubles apart.
  bool (*convert_together)(const void* first, std::ptrdiff_t stride, SampleType type,
                           std::size_t channels, std::size_t size, double* out,
                           std::size_t spacing);
  void (*subtract)(const Block& block, double offset, double* out);
  /// Lengths of the vectors whose components are the axes (all of one type) times their gains.
  /// Returns the largest component of doubles; the squares of floats are always in range.
  double (*magnitude)(const Block* axes, const double* gains, std::size_t count, double scale,
                      double* out);
  /// `work` holds block_size doubles, and `state` two per section.
  void (*filter)(const Block& block, const FilterPass& pass, double* state, double* work,
                 double* out);
  /// Of the samples less `level` with each of some pairs of rows, which begin `stride` apart.
  void (*dot_products)(const Block& block, double level, const double* table, std::size_t stride,
                       std::size_t pairs, double* out);

  /// The value is the scaled sample, or its square.
  ShiftedSums (*shifted_sums)(const Block& block, bool squared, double scale, double shift);
  /// For k from 0 to 3. With k = 2, the peak may be too low by a factor of up to 4.
  WeightSums (*whole_power_sums)(const Block& block, int k, double scale);
  /// For k > 0, with weights (|a| / reference)^2k. Leaves out the energy and the peak.
  WeightSums (*real_power_sums)(const Block& block, double k, double scale, double reference);
  Extent (*extent)(const Block& block);

  /// Sums the magnitudes below the limits and counts those within them. If they are at most `most`,
  /// packs those samples into `out` in the block's type; `out` may be the block itself. A scale
  /// of 0 skips the sum.
  Split (*split)(const Block& block, const Limits& limits, double scale, std::size_t most,
                 void* out);
  /// Guesses a narrow range around the sought magnitude, among any number of samples above
  /// `few_samples`. Passes over those that are not finite.
  Limits (*close_in)(const Block& samples, const Sought& sought);
  /// The greatest of `few_samples` or fewer finite magnitudes that has less than the goal below it.
  /// Reads that many whatever the size, and needs a goal above 0.
  Level (*level_among_few)(const Block& samples, double goal);
  /// Counts magnitudes by their bits above `shift`, with `floor` and all below it in bin 0.
  /// `floor` is 0 or a power of two, and there are at most 65,536 bins.
  void (*count_bins)(const Block& block, double floor, int shift, std::int64_t* counts);
};

extern const Kernels baseline_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;

}  // namespace vibshock::detail
