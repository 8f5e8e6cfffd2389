"""The spans that a cutter has swept, as a source."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from vibshock._base.results import Table
from vibshock._engine.cutter import Cutter
from vibshock._engine.sources import Chunk, Source


class Excerpt(Source):
    """Some of the spans that a cutter has swept, end to end."""

    def __init__(self, cutter: Cutter, spans: Sequence[int]) -> None:
        self._cutter = cutter
        self.head: Table = np.empty((cutter.rows, 0))  # the first frames, where they are at hand
        self._ranges: list[list[int]] = []  # of places
        for span in spans:
            if self._ranges and self._ranges[-1][1] == cutter.places[span]:
                self._ranges[-1][1] = cutter.places[span + 1]
            else:
                self._ranges.append(cutter.places[span : span + 2])
        self._offsets = [0, *np.cumsum([stop - start for start, stop in self._ranges]).tolist()]
        self.frames = self._offsets[-1]
        self.shape = (cutter.rows,)

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        offsets, held = self._offsets, min(stop, self.head.shape[1])
        if start < held:
            yield [self.head[:, start:held]]
            start = held
        for index in range(bisect_right(offsets, start) - 1, bisect_left(offsets, stop)):
            first, last = self._ranges[index]
            shift = first - offsets[index]
            first, last = max(start + shift, first), min(stop + shift, last)
            if first < last:
                yield from ([rows] for rows in self._cutter.replay(first, last))
