"""Finds the few shocks that set a ride's VDV, such as those of a driver who sits down and gets up.

It looks at the weighted axes. Unweighted, an engine's hum can hide them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vibshock import _core
from vibshock._base.errors import warn
from vibshock._base.results import Floats
from vibshock._base.wording import listed
from vibshock._engine.sources import Chunk, frames_of
from vibshock._engine.spans import Spans, covered, overlapping

_CELLS_PER_SECOND = 4
_STEP = 1 << 16  # frames that are weighted at once
_BEFORE, _AFTER = 4, 8  # cells that belong to a shock, since the seat and the filter ring on
_MOST_SHOCKS = 3
_LEAST_RISE = 1.1  # of the VDV
_OVER_NEXT = 5  # times the sum of a⁴ of the next largest shock
_OVER_MEAN = 50  # times that of the mean cell, which random vibration does not reach
_LEAST_REST = 40  # cells


class FourthPowers:
    """A consumer that sums a⁴ of some of a feed's outputs in short cells, for each task's spans."""

    def __init__(
        self,
        feed: _core.Feed,
        rows: Sequence[int],
        rate: float,
        frames: int,
        tasks: Sequence[Spans],
    ) -> None:
        self._feed, self._rows, self._tasks, self._rate = feed, list(rows), tasks, rate
        self._cell = max(round(rate / _CELLS_PER_SECOND), 1)
        self._position, self._frames = 0, frames
        self._sums = [np.zeros((len(rows), -(-frames // self._cell))) for _ in tasks]

    def add(self, chunk: Chunk, threads: int, /) -> None:
        for first in range(0, chunk[0].shape[-1], _STEP):
            part = frames_of(chunk, first, first + _STEP)
            start, count = self._position, part[0].shape[-1]
            self._feed.render(part, threads, weighted := np.empty((self._feed.outputs, count)))
            self._position += count
            powers = np.fmax(np.square(np.square(weighted[self._rows])), 0)  # a gap is NaN
            cell = start // self._cell
            edges = np.arange(cell * self._cell - start, count, self._cell).clip(0)
            for spans, sums in zip(self._tasks, self._sums, strict=True):
                if len(own := overlapping(spans, start, start + count) - start):
                    counted = powers * covered(own, count)
                    sums[:, cell : cell + edges.size] += np.add.reduceat(counted, edges, axis=1)

    def lone_shocks(self, task: int, row: int, origin: int) -> "LoneShocks | None":
        """`origin` is the place in the recording of the first frame."""
        sums = self._sums[task][self._rows.index(row)]
        if not (found := _standing_out(sums)):
            return None
        rest = sums.copy()
        for _, start, stop in found:
            rest[start:stop] = 0
        times = (origin + (np.array(sorted(found)) * self._cell).clip(0, self._frames)) / self._rate
        vdv, without = (float(own.sum() / self._rate) ** 0.25 for own in (sums, rest))
        return LoneShocks(times, vdv, without)


class LoneShocks(NamedTuple):
    times: Floats  # rows of the peak, the start and the stop, in seconds
    vdv: float
    without: float

    def report(self, channel: str) -> None:
        times = [(start, stop) for _, start, stop in self.times.tolist()]
        flags = " ".join(
            f"--exclude {math.floor(10 * a) / 10:.10g}-{math.ceil(10 * b) / 10:.10g}"
            for a, b in times
        )
        at = f"in {channel!r} at {listed(f'{peak:.0f}' for peak in self.times[:, 0])} s"
        subject, them = f"one shock {at} raises", "it"
        if len(times) > 1:
            subject, them = f"{len(times)} shocks {at} raise", "them"
        warn(
            f"{subject} its VDV from {self.without:.3g} to {self.vdv:.3g} m/s^1.75; "
            f"if the driver sat down or the seat was empty, {flags} leaves {them} out",
            "lone_shock",
            channel=channel,
            times=times,
        )


def _standing_out(sums: Floats) -> list[tuple[int, int, int]]:
    """The highest cell, the start and the stop of each shock."""
    shocks: list[tuple[int, int, int]] = []
    rest, sizes, lone = sums.copy(), [], []
    while len(shocks) <= _MOST_SHOCKS and np.count_nonzero(rest) >= _LEAST_REST:
        mean = rest.sum() / np.count_nonzero(rest)
        # An empty seat goes on bouncing, so a shock lasts as long as cells stand out.
        is_high = rest > _OVER_MEAN * np.percentile(rest[rest > 0], 75)
        first = last = top = int(rest.argmax())
        while (earlier := np.flatnonzero(is_high[max(first - _BEFORE, 0) : first][::-1])).size:
            first -= 1 + int(earlier[-1])
        while (later := np.flatnonzero(is_high[last + 1 : last + 1 + _BEFORE])).size:
            last += 1 + int(later[-1])
        start, stop = max(first - _BEFORE, 0), last + 1 + _AFTER
        sizes.append(rest[start:stop].sum())
        if (
            shocks
            and min(sizes[:-1]) > _OVER_NEXT * sizes[-1]
            and sums[shocks[-1][0]] > _OVER_MEAN * mean
            and sums.sum() > _LEAST_RISE**4 * rest.sum()
        ):
            lone = list(shocks)
        shocks.append((top, start, stop))
        rest[start:stop] = 0
    return lone
