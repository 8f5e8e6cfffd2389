// The band filters that run at one rate, and the low-pass that leads to half that rate.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "base/numeric.hpp"
#include "simd/banks.hpp"
#include "spectra/spans.hpp"
#include "vibshock/options.hpp"

namespace vibshock::detail {

struct BandPlan {
  /// At most six, each with a0 = 1, b2 = b0 and complex poles.
  std::vector<Section> sections;
  /// At the stage's rate. A sample counts once for each span that holds it.
  CountedSpans spans, more_spans;
};

/// What a stretch adds to one spectrum's band.
struct BandShare {
  std::size_t spectrum;
  Sum energy;
};

class BandStage {
 public:
  using State = std::vector<CascadeGroup::State>;

  /// Samples of one signal, and where their results go.
  struct Stretch {
    const double* samples;
    std::int64_t position, count;
    double scale;                    // for the outputs, before they are squared
    std::vector<BandShare>* shares;  // a list per band
    double* halved;                  // for the low-passed samples at even positions
  };

  /// The last stage has an empty low-pass.
  BandStage(std::vector<BandPlan> bands, const std::vector<Section>& low_pass);

  [[nodiscard]] std::size_t bands() const { return bands_.size(); }
  [[nodiscard]] State at_rest() const { return State(groups_.size()); }
  /// After this many samples, less than 1e-20 of a state is left.
  [[nodiscard]] std::int64_t memory() const { return memory_; }
  /// From the root of a band's energy to its true value.
  [[nodiscard]] double gain(std::size_t band) const { return gains_[band]; }

  /// Without a place for the halved samples, it only moves the state on.
  void run(const Stretch& stretch, State& state) const;

 private:
  void place(std::span<const Section> sections);
  void measure(std::size_t band, const Stretch& block, const double* outputs, double energy) const;
  void halve(const Stretch& block, const double* outputs) const;

  std::vector<BandPlan> bands_;
  std::size_t lanes_;
  std::vector<CascadeGroup> groups_;
  std::vector<double> gains_;  // of the bands, then of the low-pass
  std::int64_t memory_ = 0;
};

/// How many of the positions below this one are even.
constexpr std::int64_t halved_position(std::int64_t position) { return (position + 1) / 2; }

}  // namespace vibshock::detail
