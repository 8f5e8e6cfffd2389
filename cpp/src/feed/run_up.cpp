#include "feed/run_up.hpp"

#include <algorithm>

namespace vibshock::detail {
namespace {

/// How many frames at the end are finite in every channel.
std::int64_t finite_at_end(const Frames& frames) {
  std::int64_t count = frames.count;
  if (!first_non_finite(frames)) return count;
  for (const Samples& channel : frames.channels) {
    Samples backwards = channel;
    backwards.data = address_of(channel, frames.first + frames.count - 1);
    backwards.stride = -channel.stride;
    if (const auto found = first_non_finite({{&backwards, 1}, 0, count})) count = found->index;
  }
  return count;
}

}  // namespace

RunUp::RunUp(const Conditioning& conditioning, std::int64_t lead_in, std::int64_t ahead,
             std::int64_t most)
    : input_(conditioning, lead_in, most), unseen_(ahead), distance_(ahead) {}

std::int64_t RunUp::wanted() const {
  return has_met_gap_ ? 0 : std::max(unseen_, input_.lacking());
}

void RunUp::pass(const Frames& ready, const Execution& execution) {
  const std::int64_t count = std::min(ready.count, distance_ - input_.feed().position());
  if (count > 0) input_.feed().skip(ready.slice(0, count), execution);
}

void RunUp::add(const Frames& stored, const Execution& execution) {
  const Frames frames = stored.filled();
  input_.feed().check(frames);
  const auto consume = [&](const Frames& ready) { pass(ready, execution); };
  const std::int64_t ahead = std::min(unseen_, frames.count);
  const std::int64_t usable = finite_at_end(frames.slice(0, ahead));
  unseen_ -= ahead;
  if (usable < ahead) {
    input_.reset();
    distance_ = usable + unseen_;
  }
  input_.push(frames.slice(ahead - usable, usable), consume);

  // The rest only completes the lead-in. A gap in it is for the pass to refuse, if it gets there.
  Frames rest = frames.slice(ahead, std::min(frames.count - ahead, wanted()));
  if (const auto gap = first_non_finite(rest)) {
    rest.count = gap->index;
    has_met_gap_ = true;
  }
  input_.push(rest, consume);
}

Feed RunUp::finish() {
  input_.flush([&](const Frames& ready) { pass(ready, {1, {}}); });
  Feed feed = input_.feed();
  feed.start_here();
  return feed;
}

}  // namespace vibshock::detail
