"""The samples around the largest shock, read again once a pass has found it."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Table
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Chunk

_LEAST_LEAD, _MOST_LEAD = 40, 2000  # samples ahead of the peak; twice as many follow it


class CloseUp(NamedTuple):
    peak: int  # its index among the samples
    samples: Table


def frames_around(peak: int, width: int, frames: int) -> tuple[int, int]:
    lead = min(max(2 * width, _LEAST_LEAD), _MOST_LEAD)
    return max(peak - lead, 0), min(peak + 2 * lead, frames)


class Bookmarks:
    """Follows a pass and keeps the filter's state at each chunk, so that reading can resume."""

    def __init__(self, passes: Passes, feed: _core.Feed) -> None:
        self._passes = passes
        self._feeds = [feed.copy()]

    def add(self, chunk: Chunk, threads: int, /) -> None:
        self._feeds.append(self._feeds[-1].copy())
        self._feeds[-1].skip(chunk, threads)

    def close_up(self, output: int, peak: int, width: int) -> CloseUp | None:
        """None where an omitted sample lies that near."""
        passes = self._passes
        first, last = frames_around(peak, width, passes.frames)
        feed = self._feeds[bisect_right(self._feeds, first, key=lambda f: f.position) - 1].copy()
        threads, start = passes.settings.threads, passes.start
        if feed.position < first:
            for chunk in passes.source.chunks(start + feed.position, start + first):
                feed.skip(chunk, threads)
        out = np.empty((feed.outputs, last - first))
        try:
            for chunk in passes.source.chunks(start + first, start + last):
                done = feed.position - first
                feed.render(chunk, threads, out[:, done : done + chunk[0].shape[-1]])
        except NonFiniteSample:
            return None
        return CloseUp(peak - first, out[output].copy())
