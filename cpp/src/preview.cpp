#include "preview.hpp"

#include <algorithm>
#include <cstring>

#include "scan.hpp"

namespace vibshock::detail {
namespace {

class CollectSink final : public Sink {
 public:
  explicit CollectSink(std::vector<std::vector<double>>& samples) : samples_(samples) {}

  bool add(std::size_t output, const Block& block, std::int64_t, double* buffer) override {
    const std::size_t size = finite_part(block, buffer).size;
    samples_[output].insert(samples_[output].end(), buffer, buffer + size);
    return true;
  }

 private:
  std::vector<std::vector<double>>& samples_;
};

std::size_t stored_size(SampleType type) {
  using enum SampleType;
  if (type == long_double) return sizeof(long double);
  if (type == float64 || type == int64 || type == uint64) return 8;
  if (type == float32 || type == int32 || type == uint32) return 4;
  if (type == float16 || type == int16 || type == uint16) return 2;
  return type == int24 ? 3 : 1;
}

/// A loop of plain loads, whose cache misses overlap.
template <std::size_t Size>
void gather(const Samples& from, std::span<const std::int64_t> indices, std::size_t size,
            char* to) {
  for (const std::int64_t index : indices) {
    std::memcpy(to, address_of(from, index), Size != 0 ? Size : size);
    to += size;
  }
}

}  // namespace

std::vector<std::vector<double>> draw_sample(const Feed& feed, const Frames& frames,
                                             std::int64_t stratum, const Execution& execution) {
  constexpr std::int64_t batch = 512;
  constexpr std::size_t room = batch * std::max<std::size_t>(sizeof(long double), 8);
  const std::int64_t strata = frames.count / stratum;
  std::vector<std::vector<double>> samples(feed.outputs());
  for (auto& sample : samples) sample.reserve(static_cast<std::size_t>(strata));

  // The drawn frames go through a copy of the feed, as any others would.
  Feed copy = feed;
  Feed::Workspace workspace(copy);
  CollectSink sink(samples);
  std::vector<Samples> drawn(frames.channels.begin(), frames.channels.end());
  const std::unique_ptr<char[]> bytes(new char[room * drawn.size()]);
  std::int64_t indices[batch];
  for (std::int64_t first = 0; first < strata; first += batch) {
    if (execution.poll) execution.poll();  // a mapped file may have to seek for each frame
    const std::int64_t count = std::min(batch, strata - first);
    for (std::int64_t i = 0; i < count; ++i) {
      indices[i] = frames.first + drawn_position(first + i, stratum);
    }
    for (std::size_t channel = 0; channel < drawn.size(); ++channel) {
      const std::size_t size = stored_size(drawn[channel].type);
      const auto copy_out = size == 2   ? gather<2>
                            : size == 4 ? gather<4>
                            : size == 8 ? gather<8>
                                        : gather<0>;
      copy_out(frames.channels[channel], {indices, indices + count}, size, &bytes[channel * room]);
      drawn[channel].data = &bytes[channel * room];
      drawn[channel].stride = static_cast<std::ptrdiff_t>(size);
    }
    copy.run({drawn, 0, count}, workspace, 1, sink);
  }
  return samples;
}

}  // namespace vibshock::detail
