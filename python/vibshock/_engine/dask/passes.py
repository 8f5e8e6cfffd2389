"""The client's side of an analysis: it plans each pass, and learns from the merged tally."""

import bisect
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Floats
from vibshock._base.settings import Settings
from vibshock._engine.dask import tasks
from vibshock._engine.dask.grid import Graph, Grid, Key
from vibshock._engine.dask.lanes import Lane, before, compute_with_states, find_states
from vibshock._engine.dask.starts import starts_of
from vibshock._engine.feeds import removes_mean
from vibshock._engine.sources import LazySource
from vibshock._engine.spill_file import share_spill_file
from vibshock._filters.weighting import Filter

_BUDGETS = 8  # of the core's, shared by the analyses that the client holds at once
_GROWTH = 7  # of the rounds, each of which waits for its slowest worker


def measure(source: LazySource, settings: Settings, filter: Filter) -> Floats:
    """The answer to the settings' query, a row per output."""
    settings.query()  # refuses bad settings before any work
    grid = Grid(source, vector=settings.vector)
    whole = Span(0, source.frames, lanes_for(grid, settings, filter))
    table: Floats = tables(grid, [whole])[0]
    return table


class Span(NamedTuple):
    start: int
    stop: int
    lanes: list[Lane]


def lanes_for(
    grid: Grid, settings: Settings, filter: Filter, *, per_window: bool = False
) -> list[Lane]:
    means: list[float] = []
    if removes_mean(settings, filter, per_window=per_window):
        means = means_of(grid, settings, [0], grid.source.frames)[0]
    starts = zip(grid.groups, starts_of(grid, filter), strict=True)
    lanes = [Lane(group, settings, filter, start, means) for group, start in starts]
    if per_window:  # windows do not come in the order of the chunks
        find_states(grid, lanes)
    return lanes


def means_of(
    grid: Grid, settings: Settings, starts: Sequence[int], frames: int
) -> list[list[float]]:
    """The mean of each channel over the `frames` from each start."""
    moments = Settings("moments", (), settings.omit, settings.threads)
    lanes = [Lane(group, moments) for group in grid.groups]
    found = tables(grid, [Span(start, start + frames, lanes) for start in starts])
    means: list[list[float]] = found[..., 1].tolist()
    return means


def tables(grid: Grid, spans: Sequence[Span]) -> Floats:
    """A table (spans, outputs, fields), from passes that all the spans share."""
    query = spans[0].lanes[0].recipe.settings.query()
    budget = _core.DEFAULT_BUDGET * _BUDGETS // max(len(spans) * len(grid.groups), _BUDGETS)
    jobs = [_Job.begin(span, lane, query, budget) for span in spans for lane in span.lanes]
    share_spill_file(job.analysis for job in jobs)
    while unfinished := [job for job in jobs if not job.analysis.done]:
        _run_round(grid, unfinished)
    rows = np.concatenate([job.analysis.table(query) for job in jobs])
    return in_channel_order(grid, rows.reshape(len(spans), -1, rows.shape[-1]))


class _Job(NamedTuple):
    stop: int
    lane: Lane
    analysis: _core.Analysis

    @classmethod
    def begin(cls, span: Span, lane: Lane, query: _core.Query, budget: int) -> "_Job":
        feed = lane.recipe._replace(position=span.start).feed()
        analysis = _core.Analysis(query, feed, span.stop - span.start, budget)
        analysis.set_growth(_GROWTH)
        return cls(span.stop, lane, analysis)

    def next_round(self, grid: Grid) -> tuple[dict[int, slice], int]:
        """The chunks that can matter, with their frames by time block, and where the round ends."""
        start, stop = self.analysis.round
        spans = self.analysis.spans
        stops = [last for _, last in spans]
        pieces: dict[int, slice] = {}
        for block, piece in grid.pieces(start, self.stop):
            index = bisect.bisect_right(stops, piece.start)
            if index < len(spans) and piece.start >= stop:
                return pieces, piece.start
            if index < len(spans) and spans[index][0] < piece.stop:
                pieces[block] = piece
        return pieces, self.stop


def _run_round(grid: Grid, jobs: Sequence[_Job]) -> None:
    graph, lanes = Graph(grid), [job.lane for job in jobs]
    rounds = [job.next_round(grid) for job in jobs]
    states, keys = [], []
    for job, (pieces, _) in zip(jobs, rounds, strict=True):
        states.append(job.lane.hand_on(graph, grid, list(pieces)))
        keys.append(_tally(graph, grid, job, pieces, states[-1]))
    tallies = compute_with_states(graph, keys, lanes, states)
    raise_first(lanes, tallies)
    for job, (_, stop), tally in zip(jobs, rounds, tallies, strict=True):
        job.analysis.add_tally(tally, stop)
        if stop == job.stop:
            job.analysis.finish_pass()


def _tally(
    graph: Graph, grid: Grid, job: _Job, pieces: dict[int, slice], states: dict[int, Key]
) -> Key:
    plan, keys = job.analysis.plan, []
    for block, piece in pieces.items():
        recipe = job.lane.at(grid, block)
        scan = partial(tasks.scan, plan, recipe, piece.start - recipe.position)
        span = slice(recipe.position, piece.stop)
        keys.append(graph.read("scan", scan, job.lane.group, block, span, before(states, block)))
    return graph.tree(tasks.merge, keys)


def in_channel_order(grid: Grid, table: Floats) -> Floats:
    """From a table whose second axis holds the outputs group by group."""
    if len(grid.groups) == 1:
        return table
    return table[:, np.argsort(np.concatenate([group.channels for group in grid.groups]))]


def raise_first(lanes: Sequence[Lane], results: Sequence[Any]) -> None:
    """Raises for the earliest sample that a task refused, given each task's lane and result."""
    refused = [
        (result.args[1], int(lane.group.channels[result.args[0]]))
        for lane, result in zip(lanes, results, strict=True)
        if isinstance(result, NonFiniteSample)
    ]
    if refused:
        index, channel = min(refused)
        raise NonFiniteSample(channel, index)
    for result in results:
        if isinstance(result, Exception):
            raise result
