// Second-order sections, with the tables that let a filter be run in pieces side by side.
//
// The filter is linear, so the state after a piece is the earlier state, decayed, plus the state
// that the piece alone would leave. The kernel uses that across lanes, and Feed across threads.
// Pickles hold these states, so their meaning is part of the stored format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "simd/kernels.hpp"
#include "vibshock/options.hpp"

namespace vibshock::detail {

class Cascade {
 public:
  /// Refuses sections that are unstable or not finite.
  explicit Cascade(std::span<const Section> sections);
  /// The same, but the thread's last few are kept: making one takes longer than a short analysis.
  static std::shared_ptr<const Cascade> shared(std::span<const Section> sections);

  [[nodiscard]] std::span<const DeltaSection> sections() const { return sections_; }
  [[nodiscard]] std::size_t state_size() const { return 2 * sections_.size(); }
  /// To be applied to the input: the sections are scaled to b0 = 1.
  [[nodiscard]] double gain() const { return gain_; }
  [[nodiscard]] double dc_gain() const;

  /// Moves one channel's state on by that many samples of silence. Does not allocate.
  void decay(std::span<double> state, std::int64_t samples) const;
  /// Moves it on by the samples less `level`, in a third of the time that filtering them takes.
  /// The block may be of any size.
  void absorb(std::span<double> state, const Block& block, double level) const;
  /// After this many samples, less than 1e-12 of any state is left.
  [[nodiscard]] std::int64_t memory() const { return memory_; }
  /// Whether both are one design, but for the rounding of the machines that made them.
  [[nodiscard]] bool resembles(const Cascade& other) const;

 private:
  using Matrix = std::vector<double>;
  [[nodiscard]] Matrix product(const Matrix& a, const Matrix& b) const;
  [[nodiscard]] const Matrix& transition(std::size_t bit) const;
  void advance(std::vector<double>& state, double sample) const;
  [[nodiscard]] std::int64_t find_memory() const;

  std::vector<Section> given_;
  std::int64_t memory_ = 0;
  std::vector<DeltaSection> sections_;
  double gain_ = 1;
  std::vector<Matrix> transitions_;  // over 1, 2, 4, ... samples
  Matrix sample_weights_;            // what each sample of a piece adds to each state at its end
};

}  // namespace vibshock::detail
