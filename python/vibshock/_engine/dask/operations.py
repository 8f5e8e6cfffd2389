"""The activity, the operations and the shocks of a Dask array."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Floats
from vibshock._base.settings import Settings
from vibshock._engine.activity import Activity, interval_frames
from vibshock._engine.dask.gather import Rows, block_starts, gather, joined
from vibshock._engine.dask.grid import Grid
from vibshock._engine.dask.lanes import Lane
from vibshock._engine.dask.passes import Span, tables
from vibshock._engine.dask.segments import DaskSegments, refuse_first_gap
from vibshock._engine.feeds import make_feed
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import SegmentExtractor, Segments
from vibshock._engine.segments.groups import Finished
from vibshock._engine.sources import ArraySource, LazySource
from vibshock._engine.spans import Spans

R = TypeVar("R")
ShockRuns: TypeAlias = tuple[Floats, int, int, int]
"""As `_core.Survey.shocks` gives them."""

_LONGEST_MOVED = 1 << 22  # samples; a longer group is tallied where its chunks lie
_LONG_GROUPS_AT_ONCE = 64


def measure_activity(
    source: LazySource, settings: Settings, sample_rate: float, *, is_gate: bool
) -> Activity:
    """Of all channels. Each task also takes the interval before its own, for the drift."""
    length = interval_frames(sample_rate, source.frames)
    edges = list(pairwise(block_starts(source, length)))
    task = partial(_intervals, length, settings)
    try:
        found = gather(source, [(task, [(max(start - length, 0), stop)]) for start, stop in edges])
    except NonFiniteSample:
        refuse_first_gap(source, np.array([[0, source.frames]]))
        raise
    level, drift, mean = np.concatenate([found[0], *(rows[1:] for rows in found[1:])]).T.copy()
    activity = Activity(
        sample_rate, source.frames, length, level, drift, mean if is_gate else mean[:0]
    )
    return activity.excluding(source.excluded)


def _intervals(length: int, settings: Settings, rows: Rows) -> Floats:
    meter = _core.Activity(length, [1.0] * len(rows), False, settings.omit)
    whole = meter.add([rows], settings.threads or 1)
    return np.concatenate([whole, meter.close()]) if rows.shape[1] % length else whole


def analyze_groups(
    source: LazySource,
    extractor: SegmentExtractor,
    groups: Sequence[Sequence[int]],
    finished: Finished[R],
) -> dict[int, R]:
    """A short group is analysed and finished by one task. A long one sends tallies."""
    segments = DaskSegments(source, extractor)
    segments.sweep()
    rows, settings = segments.rows(), extractor.passes.settings.for_rows()
    parts = dict(enumerate(Segments(extractor, group) for group in groups))
    short = {n: part for n, part in parts.items() if part.frames * part.channels <= _LONGEST_MOVED}
    long = [number for number in parts if number not in short]
    work = [
        (partial(_finish, partial(finished, number), settings, part.excluded), part.ranges)
        for number, part in short.items()
    ]
    with segments.naming_first_gap():
        found = dict(zip(short, gather(rows, work), strict=True))
        for first in range(0, len(long), _LONG_GROUPS_AT_ONCE):
            batch = long[first : first + _LONG_GROUPS_AT_ONCE]
            grid = Grid(joined(rows, [own for n in batch for own in parts[n].ranges]), vector=False)
            lanes = [Lane(group, settings) for group in grid.groups]
            edges = pairwise(accumulate((parts[number].frames for number in batch), initial=0))
            spans = [Span(start, stop, lanes) for start, stop in edges]
            for number, table in zip(batch, tables(grid, spans), strict=True):
                own = joined(rows, parts[number].ranges)
                own.excluded = parts[number].excluded
                found[number] = finished(number, table, Passes(own, settings))
    return found


def _finish(finished: Any, settings: Settings, excluded: Spans, rows: Rows) -> Any:
    source, settings = ArraySource(rows), settings._replace(threads=settings.threads or 1)
    source.excluded = excluded
    table = _core.analyze(settings.query(), [rows], settings.threads, False, False, (), 0)
    return finished(table, Passes(source, settings))


def shock_runs(source: LazySource, settings: Settings, plan: dict[str, Any]) -> list[ShockRuns]:
    """Of signals that need no filter, mean or vector. Those cut by a chunk's end are joined."""
    edges = list(pairwise(block_starts(source, 1)))
    task = partial(_shocks, settings, plan | {"largest_shocks": 0})
    found = gather(source, [(partial(task, start), [(start, stop)]) for start, stop in edges])
    return [
        _joined_shocks(np.concatenate(own), plan["shock_gap"]) for own in zip(*found, strict=True)
    ]


def _shocks(settings: Settings, plan: dict[str, Any], start: int, rows: Rows) -> list[Floats]:
    feed = make_feed(len(rows), settings)
    feed.seek(start)
    survey = _core.Survey(feed, **plan)
    survey.add([rows], settings.threads or 1)
    return [survey.shocks(output)[0] for output in range(len(rows))]


def _joined_shocks(rows: Floats, gap: int) -> ShockRuns:
    if not len(rows):
        return rows, 0, 0, 0
    first, last, position, peak = rows.T
    begins = np.append(True, first[1:] - last[:-1] > gap)
    tops = np.lexsort((-peak, np.cumsum(begins)))[begins]
    rows = np.column_stack([first[begins], last[np.roll(begins, -1)], position[tops], peak[tops]])
    width = int(np.sum(rows[:, 1] - rows[:, 0] + 1))
    return rows, len(rows), width, int(rows[-1, 2] - rows[0, 2])
