#include "selection/preview.hpp"

#include <algorithm>
#include <cstring>

#include "base/threads.hpp"
#include "selection/scan.hpp"

namespace vibshock::detail {
namespace {

using Drawn = std::vector<std::vector<double>>;

constexpr std::int64_t per_task = 4096;

class CollectSink final : public Sink {
 public:
  explicit CollectSink(Drawn& samples) : samples_(samples) {}

  bool add(std::size_t output, const Block& block, std::int64_t, double* buffer) override {
    const std::size_t size = finite_part(block, buffer).size;
    samples_[output].insert(samples_[output].end(), buffer, buffer + size);
    return true;
  }

 private:
  Drawn& samples_;
};

/// A loop of plain loads, whose cache misses overlap.
template <std::size_t Size>
void gather(const Samples& from, std::span<const std::int64_t> indices, std::size_t size,
            char* to) {
  for (const std::int64_t index : indices) {
    std::memcpy(to, address_of(from, index), Size != 0 ? Size : size);
    to += size;
  }
}

/// The chosen frames go through a copy of the feed, as any others would.
Drawn read_frames(const Feed& feed, std::span<const Samples> channels,
                  std::span<const std::int64_t> indices) {
  std::vector<Samples> chosen(channels.begin(), channels.end());
  std::vector<std::vector<char>> bytes;
  for (Samples& channel : chosen) {
    const std::size_t size = stored_size(channel.type);
    char* copy = bytes.emplace_back(size * indices.size()).data();
    (size == 2   ? gather<2>
     : size == 4 ? gather<4>
     : size == 8 ? gather<8>
                 : gather<0>)(channel, indices, size, copy);
    channel.data = copy;
    channel.stride = static_cast<std::ptrdiff_t>(size);
  }
  return finite_samples(feed, {chosen, 0, std::ssize(indices)});
}

}  // namespace

std::vector<std::vector<double>> finite_samples(Feed feed, const Frames& frames) {
  Drawn drawn(feed.outputs());
  CollectSink sink(drawn);
  Feed::Workspace workspace(feed);
  feed.run(frames, workspace, 1, sink);
  return drawn;
}

std::vector<std::vector<double>> draw_sample(const Feed& feed, const Frames& frames,
                                             std::int64_t stratum, const Execution& execution) {
  const std::int64_t strata = frames.count / stratum;
  Drawn samples(feed.outputs());
  for (auto& sample : samples) sample.reserve(static_cast<std::size_t>(strata));
  const auto tasks = static_cast<std::size_t>((strata + per_task - 1) / per_task);
  run_in_order(tasks, execution, [&](std::size_t task, std::size_t) -> Commit {
    const std::int64_t first = static_cast<std::int64_t>(task) * per_task;
    std::vector<std::int64_t> indices(static_cast<std::size_t>(std::min(per_task, strata - first)));
    for (std::int64_t next = first; std::int64_t& index : indices) {
      index = frames.first + drawn_position(next++, stratum);
    }
    return [&samples, part = read_frames(feed, frames.channels, indices)] {
      for (std::size_t i = 0; i < part.size(); ++i) {
        samples[i].insert(samples[i].end(), part[i].begin(), part[i].end());
      }
    };
  });
  return samples;
}

std::vector<Probe> probes_from(std::span<const double> sample, const Plan& plan,
                               std::uint64_t capacity) {
  const double frames = real(plan.layout.whole.frames());
  const Bracket guess = guess_bracket(sample, plan.request.threshold);
  // A shock in the sample leaves the guess wide open; knowing the total will narrow it.
  const double affordable = std::min(std::max(0.08 * frames, 0x1p16), real(capacity));
  std::vector<Probe> probes;
  if (guess.share * frames <= affordable) probes.push_back({guess, capacity, capacity});
  // Where shocks that the sample missed carry most of the energy, the crossing is one of them.
  // Looking costs next to nothing, since few blocks reach that high. An index finds them anyway.
  if (!plan.indexed) probes.push_back({far_above(sample), capacity / 16 + 1, 0});
  return probes;
}

}  // namespace vibshock::detail
