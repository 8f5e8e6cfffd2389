// Turns stored channels into blocks of the signals that are analysed:
//   convert -> remove the mean, or filter -> each axis, and the length of their vector.
// Every consumer of samples is a Sink behind a Feed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "base/block.hpp"
#include "feed/cascade.hpp"
#include "feed/clipping.hpp"
#include "vibshock/options.hpp"

namespace vibshock::detail {

/// Tasks are cut at multiples of this, whatever the thread count. Chunks of a recording that are
/// such multiples give the same bits as the whole.
constexpr std::int64_t task_frames = std::int64_t{1} << 18;
/// Interleaved channels are read together, so that memory is read once: a cache line of floats.
constexpr std::size_t channels_per_task = 16;

/// Per-channel vectors may be empty, for zeros (gains: ones).
struct Conditioning {
  std::size_t channels = 1;
  std::vector<Section> sections;
  std::vector<double> levels;  // the filter starts in their steady state
  std::vector<double> means;   // removed from the input
  /// From stored values to the unit. The vector needs them at once; an axis is left as stored, and
  /// its results are scaled.
  std::vector<double> gains;
  std::vector<double> full_scales;  // above 0, runs at that level are counted
  bool axes = true;
  bool vector = false;  // the last output
  /// The filter's state at position 0, less that steady state, channel by channel.
  std::vector<double> state = {};  // NOLINT(readability-redundant-member-init): it may be left out

  [[nodiscard]] std::size_t outputs() const { return (axes ? channels : 0) + (vector ? 1 : 0); }
  bool operator==(const Conditioning&) const = default;
};

/// A stretch of time of some outputs.
struct Task {
  std::size_t first_output, outputs;
  std::int64_t position, frames;
  std::size_t worker;
};

class Sink {
 public:
  Sink() = default;
  Sink(const Sink&) = delete;
  Sink& operator=(const Sink&) = delete;
  virtual ~Sink() = default;

  /// Takes a block that begins at `position`; `buffer` has room for another. Returns false to
  /// refuse it for a sample that is not finite.
  virtual bool add(std::size_t output, const Block& block, std::int64_t position,
                   double* buffer) = 0;
  /// Whether the order of the samples within a block is of no concern.
  [[nodiscard]] virtual bool takes_any_order() const { return false; }
  /// Where a filter may write the block that `add` will get, to save a copy; or null.
  [[nodiscard]] virtual double* destination(std::size_t /*output*/, std::int64_t /*position*/) {
    return nullptr;
  }
  /// Shown, before the blocks at `position`, the part of `Feed::state` that begins at `first`.
  virtual void see_state(std::int64_t /*position*/, std::size_t /*first*/,
                         std::span<const double> /*state*/) {}
  /// Follows a task's last block, on the same thread.
  virtual void finish() {}
  /// Merges what the sink has gathered. Called one at a time, in time order.
  virtual void commit() {}
};

class Feed {
 public:
  /// Room for the blocks of one thread.
  class Workspace {
   public:
    explicit Workspace(const Feed& feed);

   private:
    friend Feed;
    Buffers buffers_, together_;
    std::vector<Block> axes_;
  };

  using OpenSink = std::function<std::unique_ptr<Sink>(const Task&)>;

  explicit Feed(Conditioning conditioning);

  [[nodiscard]] const Conditioning& conditioning() const { return conditioning_; }
  [[nodiscard]] std::size_t outputs() const { return conditioning_.outputs(); }
  [[nodiscard]] double gain(std::size_t output) const;
  [[nodiscard]] bool filters() const { return cascade_ != nullptr; }
  /// Whether samples that are not finite stay where they are, rather than spoil all that follows.
  /// Behind a filter that holds while it runs through frames that have `fills`.
  [[nodiscard]] bool passes_gaps() const { return !filters() || is_bridging_; }
  /// Whether an offset in the input reaches the output.
  [[nodiscard]] bool passes_offset() const { return dc_gain_ != 0; }
  /// Whether the frames could be used without it: it changes no value and looks for no clipping.
  [[nodiscard]] bool only_converts() const;
  /// Whether every block that it would make of these frames holds floats.
  [[nodiscard]] bool gives_floats(const Frames& frames) const;
  [[nodiscard]] std::int64_t position() const { return position_; }
  [[nodiscard]] const std::vector<double>& state() const { return state_; }
  [[nodiscard]] const std::vector<ClippedRuns>& clipped() const { return clipped_; }

  /// After this many frames, the filter has forgotten the state that it had.
  [[nodiscard]] std::int64_t memory() const { return filters() ? cascade_->memory() : 0; }
  /// Whether the filters are one design, but for rounding.
  [[nodiscard]] bool filters_like(const Feed& other) const;

  /// Finds the filter's levels and first state from the finite frames that it is about to get.
  /// `room` is as long as a whole lead-in. Does not allocate.
  void start(const Frames& lead_in, std::span<double> room);
  /// Makes its position 0, and its state the first.
  void start_here();
  /// Goes back to position 0 and the first state.
  void restart();

  /// Does not allocate.
  void set_level(std::size_t channel, double level) { conditioning_.levels[channel] = level; }
  void set_mean(std::size_t channel, double mean) { conditioning_.means[channel] = mean; }
  /// Saves the search for further clipped runs.
  void ignore_clipping();

  /// Passes the next frames to a sink per task. `sweeps` is how many kernels a sink runs on a
  /// block, which share the prefetching.
  void run(const Frames& frames, const Execution& execution, std::size_t sweeps,
           const OpenSink& open);
  /// Passes them to one sink on the calling thread, without allocating.
  void run(const Frames& frames, Workspace& workspace, std::size_t sweeps, Sink& sink);

  /// Moves past the next frames, reading only what the filter will remember of them.
  void skip(const Frames& frames, const Execution& execution);
  /// Moves past frames that leave a filter at rest in the state `added`.
  void skip(std::int64_t frames, std::span<const double> added);
  /// Goes to a position, with the filter at rest.
  void seek(std::int64_t position);

  /// Goes back to an earlier copy of itself, to be given the same frames again. It keeps the
  /// clipped runs that it found in them, and looks for no more.
  void rewind(const Feed& earlier);

  /// Throws for a wrong channel count.
  void check(const Frames& frames) const;

  void fields(auto& archive) { archive(conditioning_.levels, position_, state_, clipped_); }

 private:
  struct Group {
    std::size_t first, count;
  };
  struct Piece {
    Frames frames;
    std::int64_t position;
    Group group;
    double* state;         // of the group's first channel
    ClippedRuns* clipped;  // likewise
  };

  [[nodiscard]] bool keeps_values() const;
  [[nodiscard]] std::size_t group_size() const;
  [[nodiscard]] std::size_t group_count() const;
  [[nodiscard]] Group group(std::size_t index) const;
  void absorb(const Frames& frames, Group channels, double* states) const;
  [[nodiscard]] std::vector<double> task_states(const Frames& frames, const Execution& execution,
                                                bool to_the_end) const;
  void read(const Piece& piece, Workspace& workspace, std::size_t sweeps, Sink& sink) const;
  Block read_axis(const Piece& piece, std::size_t axis, std::int64_t start, std::size_t size,
                  const Block* loaded, Workspace& workspace, Sink& sink) const;
  void restore_gaps(const Piece& piece, std::size_t axis, std::int64_t start, const Block& filtered,
                    Workspace& workspace) const;
  Block read_vector(Workspace& workspace) const;

  Conditioning conditioning_;
  std::shared_ptr<const Cascade> cascade_;
  double dc_gain_ = 1;
  std::size_t state_size_ = 0;  // per channel
  std::int64_t position_ = 0;
  bool is_bridging_ = false;
  std::vector<double> state_;
  std::vector<ClippedRuns> clipped_;
  // The task states of the last run, which a second pass over the same frames can reuse.
  bool rewound_ = false;
  std::int64_t known_position_ = -1, known_count_ = 0;
  std::vector<double> known_states_;
};

}  // namespace vibshock::detail
