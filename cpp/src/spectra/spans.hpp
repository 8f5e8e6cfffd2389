// The stretches of a signal that count towards its spectra.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace vibshock::detail {

struct CountedSpan {
  std::int64_t start, stop;  // in samples
  std::size_t spectrum;      // the number of the one that it counts for
};

/// Both the starts and the stops ascend.
using CountedSpans = std::vector<CountedSpan>;

inline std::size_t spectrum_count(const CountedSpans& spans) {
  return spans.empty() ? 1 : std::ranges::max(spans, {}, &CountedSpan::spectrum).spectrum + 1;
}

/// Calls `visit` with the part of each span that lies from `first` to `last`.
template <class Visit>
void for_each_overlap(const CountedSpans& spans, std::int64_t first, std::int64_t last,
                      Visit visit) {
  auto span = std::ranges::upper_bound(spans, first, {}, &CountedSpan::stop);
  for (; span != spans.end() && span->start < last; ++span) {
    visit(CountedSpan{std::max(span->start, first), std::min(span->stop, last), span->spectrum});
  }
}

}  // namespace vibshock::detail
