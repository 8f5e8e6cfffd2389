#include "spectra/oscillator_bank.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "base/dispatch.hpp"
#include "base/float_mode.hpp"
#include "base/threads.hpp"

namespace vibshock::detail {
namespace {

/// Stays in the L2 cache, and is short enough for the threads to finish together.
constexpr std::int64_t oscillator_piece = std::int64_t{1} << 15;

}  // namespace

OscillatorBank::OscillatorBank(Feed feed, std::int64_t frames, std::span<const double> frequencies,
                               double q, CountedSpans spans)
    : slab_(std::move(feed), frames),
      spans_(std::move(spans)),
      group_size_(OscillatorGroup::vectors * kernels().banks->lanes) {
  for (const double frequency : frequencies) {
    const std::size_t lane = oscillators_.size() % group_size_;
    if (lane == 0) groups_.emplace_back();
    oscillators_.emplace_back(frequency, q).place(groups_.back(), lane);
  }
  const Track at_rest = {{}, std::vector<OscillatorGroup::Peaks>(spectrum_count(spans_)), 0};
  tracks_.assign(slab_.feed().outputs() * groups_.size(), at_rest);
}

void OscillatorBank::add(const Frames& frames, const Execution& execution) {
  slab_.add(frames, execution, [&](std::int64_t position, std::int64_t count) {
    run_slab(position, count, execution);
  });
}

void OscillatorBank::run_slab(std::int64_t position, std::int64_t count,
                              const Execution& execution) {
  const auto pieces = static_cast<std::size_t>((count + oscillator_piece - 1) / oscillator_piece);
  const std::size_t worth = static_cast<std::size_t>(count) * tracks_.size() / oscillator_piece;
  std::vector<std::mutex> locks(tracks_.size());
  // A task takes its track's next piece, whichever that is, so tasks may overtake each other.
  const auto run_piece = [&](std::size_t task, std::size_t) -> Commit {
    const FloatMode mode(Underflow::flush);
    const std::size_t index = task % tracks_.size();
    const std::scoped_lock lock(locks[index]);
    Track& track = tracks_[index];
    const std::int64_t done = track.position - position;
    advance(groups_[index % groups_.size()], track, slab_.rows()[index / groups_.size()] + done,
            std::min(oscillator_piece, count - done));
    return {};
  };
  const std::size_t threads = std::max<std::size_t>(std::min(worth, tracks_.size()), 1);
  run_in_order(pieces * tracks_.size(), limited(execution, threads), run_piece);
}

void OscillatorBank::advance(const OscillatorGroup& group, Track& track, const double* samples,
                             std::int64_t count) const {
  const std::int64_t first = track.position;
  const auto run_to = [&](std::int64_t stop, OscillatorGroup::Peaks& peaks) {
    kernels().banks->run_oscillators(group, samples + (track.position - first),
                                     static_cast<std::size_t>(stop - track.position), track.state,
                                     peaks);
    track.position = stop;
  };
  OscillatorGroup::Peaks ignored = {};
  for_each_overlap(spans_, first, first + count, [&](const CountedSpan& span) {
    run_to(std::max(span.start, track.position), ignored);
    run_to(std::max(span.stop, track.position), track.peaks[span.spectrum]);
  });
  run_to(first + count, ignored);
}

std::vector<double> OscillatorBank::peaks() const {
  slab_.require_complete();
  const FloatMode mode(Underflow::flush);
  const bool rings_on = !spans_.empty() && spans_.back().stop >= slab_.frames();
  const std::vector<double> silence(block_size);
  std::vector<double> found;
  for (std::size_t index = 0; index < tracks_.size(); ++index) {
    Track track = tracks_[index];
    const std::size_t group = index % groups_.size(), first = group * group_size_;
    OscillatorGroup::Peaks& last = track.peaks[rings_on ? spans_.back().spectrum : 0];
    // Fast oscillators ring out within this block; slow ones are followed in closed form.
    if (rings_on) {
      kernels().banks->run_oscillators(groups_[group], silence.data(), silence.size(), track.state,
                                       last);
    }
    for (std::size_t lane = 0; lane < std::min(group_size_, oscillators_.size() - first); ++lane) {
      checked_for_overflow(track.state.s0[lane]);  // a state never recovers, but a peak may
      if (rings_on) oscillators_[first + lane].ring_out(track.state, lane, last);
      for (const OscillatorGroup::Peaks& own : track.peaks) {
        for (const double* row : {own.positive, own.negative, own.displacement}) {
          found.push_back(checked_for_overflow(row[lane]));
        }
      }
    }
  }
  return found;
}

}  // namespace vibshock::detail
