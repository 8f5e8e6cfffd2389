// The peaks of a shock response spectrum. An oscillator can remember for hours, so the threads
// share the oscillators and signals among them, and each group goes through time in order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "spectra/oscillator.hpp"
#include "spectra/slab.hpp"
#include "spectra/spans.hpp"

namespace vibshock::detail {

class OscillatorBank {
 public:
  /// `frequencies` are in cycles per sample. Peaks count within the spans, which must not overlap,
  /// and in the ringing after the last frame if a span reaches that.
  OscillatorBank(Feed feed, std::int64_t frames, std::span<const double> frequencies, double q,
                 CountedSpans spans);

  void add(const Frames& frames, const Execution& execution);

  [[nodiscard]] const Feed& feed() const { return slab_.feed(); }
  /// By output, oscillator and spectrum: the positive and the negative acceleration, and the
  /// displacement times ω², all as magnitudes.
  [[nodiscard]] std::vector<double> peaks() const;

 private:
  /// A group of oscillators under one signal.
  struct Track {
    OscillatorGroup::State state;
    std::vector<OscillatorGroup::Peaks> peaks;  // by spectrum
    std::int64_t position;
  };

  void run_slab(std::int64_t position, std::int64_t count, const Execution& execution);
  void advance(const OscillatorGroup& group, Track& track, const double* samples,
               std::int64_t count) const;

  Slab slab_;
  CountedSpans spans_;
  std::size_t group_size_;
  std::vector<Oscillator> oscillators_;
  std::vector<OscillatorGroup> groups_;
  std::vector<Track> tracks_;  // by output and group
};

}  // namespace vibshock::detail
