"""Exact metrics of spans of a source, one by one and in groups, from one shared sweep."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias, TypeVar

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Floats
from vibshock._engine.feeds import make_feed
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import SegmentExtractor, Segments
from vibshock._engine.spill_file import share_spill_file

R = TypeVar("R")
Finished: TypeAlias = Callable[[int, Floats, Passes], R]
"""Takes the number of a group, its table, and passes over its rows. It may run on a worker."""

_MOST_HELD = 1 << 21  # samples
_LEAST_BUDGET = 1 << 12
_LEAST_SPILLED = _core.DEFAULT_BUDGET // 32  # of a budget; more groups would open too many files


def analyze_groups(
    extractor: SegmentExtractor, groups: Sequence[Sequence[int]], finished: Finished[R]
) -> dict[int, R]:
    """Each group of ascending span numbers is one signal. A group without samples is left out."""
    lasting = sum(len(group) > 1 for group in groups)
    budget = max(_core.DEFAULT_BUDGET // (lasting + 1), _LEAST_BUDGET)
    members: list[list[int]] = [[] for _ in extractor.places]
    for number, group in enumerate(groups):
        for span in group:
            members[span].append(number)
    running: dict[int, _Group] = {}
    found: dict[int, R] = {}

    def begin(place: int, rows: Floats) -> Callable[[], None]:
        shares = _shares(extractor.places, members, place, rows.shape[1])
        for number in shares.keys() - running.keys():
            running[number] = _Group(extractor, groups[number], budget)
        wait = extractor.side_by_side(partial(_add, running, rows), shares.items())

        def end() -> None:
            try:
                wait()
            except NonFiniteSample:
                first = int(np.isfinite(rows).all(axis=0).argmin())
                raise extractor.refusal(place + first) from None
            for number in sorted(shares):
                if not running[number].missing:
                    found[number] = finished(number, *running.pop(number).finish())

        return end

    # Each piece is analysed while the next is cut.
    ends: list[Callable[[], None]] = []
    for piece in extractor.sweep():
        while ends:
            ends.pop()()
        ends.append(begin(*piece))
    for end in ends:
        end()
    return found


def _shares(
    places: list[int], members: list[list[int]], place: int, count: int
) -> dict[int, list[slice]]:
    """The columns of a piece that belong to each group."""
    shares: dict[int, list[slice]] = {}
    for span in range(bisect_right(places, place) - 1, bisect_left(places, place + count)):
        start, stop = max(places[span] - place, 0), min(places[span + 1] - place, count)
        for number in members[span] if start < stop else ():
            own = shares.setdefault(number, [])
            own.append(slice(own.pop().start if own and own[-1].stop == start else start, stop))
    return shares


def _add(running: dict[int, "_Group"], rows: Floats, share: tuple[int, list[slice]]) -> None:
    number, columns = share
    for part in columns:
        running[number].add(rows[:, part])


class _Group:
    """Of a single span, the first frames are held: a second look is mostly at those.

    If that is all of them, they are analysed at once, as an array is.
    """

    def __init__(self, extractor: SegmentExtractor, spans: Sequence[int], budget: int) -> None:
        settings = extractor.passes.settings.for_rows()
        segments = Segments(extractor, spans)
        self._passes = Passes(segments, settings)
        self.missing = frames = segments.frames
        held = min(frames, _MOST_HELD // extractor.rows) if len(spans) == 1 else 0
        self._head = segments.head = np.empty((extractor.rows, held))
        self._streams = held < frames
        feed = make_feed(extractor.rows, settings)
        own_budget = budget if self._streams else _core.DEFAULT_BUDGET
        self._analysis = _core.Analysis(settings.query(), feed, frames, own_budget)
        if self._streams and budget >= _LEAST_SPILLED:
            share_spill_file([self._analysis])

    def add(self, rows: Floats) -> None:
        done, settings = self._passes.frames - self.missing, self._passes.settings
        self.missing -= rows.shape[1]
        room = self._head[:, done : done + rows.shape[1]]
        room[:] = rows[:, : room.shape[1]]
        if self._streams:
            self._analysis.add([rows], settings.threads)
        elif not self.missing:
            self._analysis.preview([self._head])
            self._analysis.add([self._head], 1)
            self._passes.finish([self._analysis])
        elif not settings.omit and not np.isfinite(rows).all():
            raise NonFiniteSample(0, done)

    def finish(self) -> tuple[Floats, Passes]:
        if self._streams:
            self._passes.finish([self._analysis])
        return self._analysis.table(self._passes.settings.query()), self._passes
