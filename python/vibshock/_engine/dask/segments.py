"""Spans of a Dask array behind its filters, as another Dask array.

Each task starts its filters as far ahead as they remember, on the grid of the core's own tasks.
It then needs no other task's state, and gives the bits that the array has in memory.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Floats
from vibshock._base.settings import Settings
from vibshock._engine.dask.gather import Rows, Work, block_starts, derive, gather
from vibshock._engine.dask.grid import Grid
from vibshock._engine.dask.lanes import Lane
from vibshock._engine.dask.passes import Span, means_of, tables
from vibshock._engine.dask.starts import Start, start_from
from vibshock._engine.dask.tasks import Recipe
from vibshock._engine.feeds import make_feed, removes_mean
from vibshock._engine.gaps import Bridging, GapLog, first_gap, float_rows
from vibshock._engine.inputs import as_source, real_array
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import SegmentExtractor, frames_ahead
from vibshock._engine.sources import FILTER_BLOCK, Chunk, LazySource, Source, frames_of
from vibshock._engine.spans import NO_SPANS, Spans, overlapping, without
from vibshock._filters.weighting import Filter, warn_if_too_short


class _Task(NamedTuple):
    """Positions are those of the source."""

    recipes: Sequence[Recipe]  # by filter, for the axes at position 0
    bridging: Bridging | None
    first: int  # of the frames that it is given
    ahead: int  # where the filters start
    start: int
    stop: int

    def run(self, rows: Rows) -> Iterator[tuple[_core.Feed, Chunk]]:
        """Each feed at `start`, and the frames from there on."""
        begin, end = self.ahead - self.first, self.stop - self.first
        chunk = [rows[:, begin:end]]
        if self.bridging and first_gap(chunk):
            chunk = self.bridging.chunk(float_rows([rows]), begin, end)
        for recipe in self.recipes:
            feed = (recipe._replace(position=self.ahead, state=()) if self.ahead else recipe).feed()
            feed.skip(frames_of(chunk, 0, self.start - self.ahead), recipe.threads)
            yield feed, frames_of(chunk, self.start - self.ahead)


class DaskSegments:
    """Does on the workers what an extractor of the whole source describes."""

    def __init__(self, source: LazySource, extractor: SegmentExtractor) -> None:
        self._source, self._extractor = source, extractor
        self._settings = settings = extractor.passes.settings
        filters = extractor.filters
        self._ahead = frames_ahead(filters)
        self._bridging = Bridging.of(filters) if self._ahead and settings.omit else None
        self._edges = block_starts(source, _core.TASK_FRAMES if self._ahead else 1)
        self._own_means: Floats | None = None  # by span and channel, for a signal without a filter
        with self.naming_first_gap():
            self._recipes = [self._recipe(filter) for filter in filters]

    def _recipe(self, filter: Filter) -> Recipe:
        source, settings = self._source, self._settings._replace(axes=True, vector=False)
        grid, start, means = Grid(source, vector=False), Start(), list[float]()
        if removes_mean(settings, filter, per_window=True):
            means = means_of(grid, settings, [0], source.frames)[0]
        elif settings.remove_mean and not filter.sections:
            moments = settings._replace(kind="moments", parameters=())
            lanes = [Lane(group, moments) for group in grid.groups]
            spans = [Span(start, stop, lanes) for start, stop in self._extractor.spans.tolist()]
            self._own_means = tables(grid, spans)[..., 1]
        if filter.sections:
            warn_if_too_short(filter, source.frames)
            frames = min(filter.lead_in + (self._bridging or Bridging(0, 0)).reach, source.frames)
            (start,) = gather(source, [(partial(_start, filter, self._bridging), [(0, frames)])])
        return Recipe(source.channels, settings, filter, start.levels, means, 0, start.state)

    def _work(self, function: Callable[..., Any], start: int, stop: int, *more: Any) -> Work[Any]:
        ahead, reach = max(start - self._ahead, 0), self._bridging.reach if self._bridging else 0
        first, last = max(ahead - reach, 0), min(stop + reach, self._source.frames)
        task = _Task(self._recipes, self._bridging, first, ahead, start, stop)
        return partial(function, task, *more), [(first, last)]

    def rows(self) -> LazySource:
        """The spans end to end, with a row per filter and output."""
        work, lengths, every = [], [], self._extractor.spans
        for start, stop in pairwise(self._edges):
            if not len(spans := overlapping(every, start, stop)):
                continue
            first, last = int(spans[0, 0]), int(spans[-1, 1])
            if self._ahead:
                first -= first % _core.TASK_FRAMES
                last = min(last + -last % FILTER_BLOCK, stop)
            index = np.searchsorted(every[:, 1], start, "right")
            means = None if self._own_means is None else self._own_means[index:][: len(spans)]
            work.append(self._work(_cut, first, last, self._settings, spans - first, means))
            lengths.append(int(np.diff(spans).sum()))
        rows: LazySource = derive(self._source, work, self._extractor.rows, lengths)
        return rows

    def sweep(self) -> None:
        """Takes the filters through all frames, for their energy and the gaps that they bridge."""
        excluded = self._source.excluded
        work = (self._work(_sweep, *edges, excluded) for edges in pairwise(self._edges))
        with self.naming_first_gap():
            found = gather(self._source, work) if self._ahead else []
        for norms, gaps in found:
            self._extractor.norms = np.hypot(self._extractor.norms, norms)
            self._extractor.passes.gaps.merge(gaps)

    @contextmanager
    def naming_first_gap(self) -> Iterator[None]:
        try:
            yield
        except NonFiniteSample:
            whole = np.array([[0, self._source.frames]])
            refuse_first_gap(self._source, whole if self._ahead else self._extractor.spans)
            raise OverflowError("the samples overflow float64 when they are combined") from None


def bridged(source: LazySource, passes: Passes, filter: Filter) -> LazySource:
    """The whole filtered signal, with NaN in its gaps, which the passes note."""
    whole = np.array([[0, source.frames]])
    segments = DaskSegments(source, SegmentExtractor(passes, [filter], whole))
    segments.sweep()
    return segments.rows()


def excluding(source: LazySource, excluded: Spans, *, omit: bool) -> Source:
    """As `gaps.Excluding`, but still a Dask array."""
    data = Grid(source, vector=False).data
    if not omit and data.dtype.kind == "f":
        refuse_first_gap(source, without(np.array([[0, source.frames]]), excluded)[0])
    times = np.cumsum([0, *data.chunks[source.axis]])
    meta = np.empty((0,) * data.ndim, np.result_type(data.dtype, np.float32))
    blank = partial(_blank, excluded, times, source.axis, meta.dtype)
    own = as_source(data.map_blocks(blank, meta=meta), source.axis)
    own.excluded = excluded
    return own


def _blank(
    excluded: Spans, times: Spans, axis: int, dtype: Any, block: Any, block_id: Any = None
) -> Rows:
    start, stop = times[block_id[axis]], times[block_id[axis] + 1]
    inside = overlapping(excluded, start, stop) - start
    own = real_array(block).astype(dtype, copy=bool(len(inside)))
    for first, last in inside:
        np.moveaxis(own, axis, 0)[first:last] = np.nan
    return own


def refuse_first_gap(source: LazySource, spans: Spans) -> None:
    """Tasks fail in any order, so the earliest sample that is not finite takes a search."""
    edges = pairwise(block_starts(source, 1))
    pieces = [piece for start, stop in edges for piece in overlapping(spans, start, stop).tolist()]
    found = gather(source, [(_first_gap, [piece]) for piece in pieces])
    for (start, _), gap in zip(pieces, found, strict=True):
        if gap:
            raise source.refusal(NonFiniteSample(*gap), start=start) from None


def _first_gap(rows: Rows) -> tuple[int, int] | None:
    return first_gap([rows])


def _start(filter: Filter, bridging: Bridging | None, rows: Rows) -> Start:
    if bridging:
        rows = bridging.fill(float_rows([rows]), 0, min(filter.lead_in, rows.shape[1]))
    return start_from(filter, [rows])


def _sweep(task: _Task, excluded: Spans, rows: Rows) -> tuple[Floats, GapLog]:
    gaps, threads = GapLog(excluded), task.recipes[0].threads
    if task.bridging:
        gaps.note(rows[:, task.start - task.first : task.stop - task.first], task.start)
    nothing = NO_SPANS.tolist(), np.empty(0)
    return np.array([_core.cut(*each, threads, *nothing) for each in task.run(rows)]), gaps


def _cut(task: _Task, settings: Settings, spans: Spans, means: Floats | None, rows: Rows) -> Floats:
    channels, lengths = len(rows), spans[:, 1] - spans[:, 0]
    out = np.empty((len(task.recipes), channels + settings.vector, lengths.sum()))
    for recipe, own, (feed, chunk) in zip(task.recipes, out, task.run(rows), strict=True):
        _core.cut(feed, chunk, recipe.threads, spans.tolist(), own[:channels])
        if means is not None and not recipe.filter.sections:
            own[:channels] -= np.repeat(means.T, lengths, axis=1)
        if settings.vector:
            vector = make_feed(channels, settings._replace(axes=False))
            vector.render([own[:channels]], recipe.threads, own[channels:])
    return out[:, 0 if settings.axes else channels :].reshape(-1, out.shape[-1])
