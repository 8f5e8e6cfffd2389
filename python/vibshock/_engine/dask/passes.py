"""The client's side of an analysis: it plans each pass, and learns from the merged tally."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Table
from vibshock._base.settings import Settings
from vibshock._engine.dask import tasks
from vibshock._engine.dask.grid import Graph, Grid, Group, Key
from vibshock._engine.dask.tasks import Recipe
from vibshock._engine.passes import Passes
from vibshock._engine.sources import LazySource
from vibshock._filters.weighting import NO_FILTER, Filter

_BUDGETS = 8  # of the core's, shared by the analyses that the client holds at once


def measure(source: LazySource, settings: Settings, filter: Filter) -> Table:
    """The answer to the settings' query, a row per output."""
    settings.query()  # refuses bad settings before any work
    grid = Grid(source, vector=settings.vector)
    whole = Span(0, source.frames, lanes_for(grid, settings, filter))
    table: Table = tables(grid, [whole])[0]
    return table


class Lane:
    """A group of channels through time, with what its feed needs to start at any chunk."""

    def __init__(
        self,
        group: Group,
        settings: Settings,
        filter: Filter = NO_FILTER,
        levels: Sequence[float] = (),
        means: Sequence[float] = (),
    ) -> None:
        self.group = group
        own = [[values[c] for c in group.channels] if values else [] for values in (levels, means)]
        self.recipe = Recipe(len(group.channels), settings, filter, own[0], own[1])
        self.states: dict[int, list[float]] = {}  # of the filter, by time block

    def at(self, grid: Grid, block: int) -> Recipe:
        state = self.states.get(block, ())
        return self.recipe._replace(position=grid.times[block].start, state=state)


class Span(NamedTuple):
    start: int
    stop: int
    lanes: list[Lane]


class _Offsets(Passes):
    """Lets `feeds` ask for the means it needs, and keeps them, since a feed cannot travel."""

    def __init__(self, grid: Grid, settings: Settings, start: int = 0, stop: int | None = None):
        super().__init__(grid.source, settings, start, stop)
        self._grid = grid
        self.lead_in: _Offsets | None = None
        self.found: list[float] = []

    def part(self, offset: int, frames: int) -> Passes:
        self.lead_in = _Offsets(self._grid, self.settings, offset, offset + frames)
        return self.lead_in

    def means(self, *, omit: bool) -> list[float]:
        settings = self.settings._replace(omit=omit)
        self.found = means_of(self._grid, settings, [self.start], self.frames)[0]
        return self.found


def lanes_for(
    grid: Grid, settings: Settings, filter: Filter, *, per_window: bool = False
) -> list[Lane]:
    offsets = _Offsets(grid, settings)
    offsets.feeds([filter], per_window=per_window)
    levels = offsets.lead_in.found if offsets.lead_in else []
    lanes = [Lane(group, settings, filter, levels, offsets.found) for group in grid.groups]
    if filter.sections and len(grid.times) > 1:
        _find_states(grid, lanes)
    return lanes


def _find_states(grid: Grid, lanes: list[Lane]) -> None:
    """A filter is linear: its state is what is left of the last one, plus that of a start at rest.

    Adding these up task by task, as the core does, gives the core's bits for aligned chunks.
    """
    graph = Graph(grid)
    *leading, _ = grid.times.items()
    keys = [
        graph.read("state", partial(tasks.end_states, lane.recipe), lane.group, block, span)
        for lane in lanes
        for block, span in leading
    ]
    found = iter(graph.compute(keys))
    for lane in lanes:
        feed = lane.recipe.feed()
        for block, span in list(grid.times.items())[1:]:
            for state in next(found).tolist():
                feed.advance(min(_core.TASK_FRAMES, span.start - feed.position), state)
            lane.states[block] = feed.state


def means_of(
    grid: Grid, settings: Settings, starts: Sequence[int], frames: int
) -> list[list[float]]:
    """The mean of each channel over the `frames` from each start."""
    moments = Settings("moments", (), settings.omit, settings.threads)
    lanes = [Lane(group, moments) for group in grid.groups]
    found = tables(grid, [Span(start, start + frames, lanes) for start in starts])
    means: list[list[float]] = found[..., 1].tolist()
    return means


def tables(grid: Grid, spans: Sequence[Span]) -> Table:
    """A table (spans, outputs, fields), from passes that all the spans share."""
    query = spans[0].lanes[0].recipe.settings.query()
    budget = _core.DEFAULT_BUDGET * _BUDGETS // max(len(spans) * len(grid.groups), _BUDGETS)
    jobs = [
        (span, lane, _core.Analysis(query, lane.recipe.feed(), span.stop - span.start, budget))
        for span in spans
        for lane in span.lanes
    ]
    while unfinished := [job for job in jobs if not job[2].done]:
        graph = Graph(grid)
        tallies = graph.compute([_tally(graph, grid, *job) for job in unfinished])
        raise_first([lane for _, lane, _ in unfinished], tallies)
        for (_, _, analysis), tally in zip(unfinished, tallies, strict=True):
            analysis.finish_pass_with(tally)
    rows = np.concatenate([analysis.table(query) for _, _, analysis in jobs])
    return in_channel_order(grid, rows.reshape(len(spans), -1, rows.shape[-1]))


def _tally(graph: Graph, grid: Grid, span: Span, lane: Lane, analysis: _core.Analysis) -> Key:
    plan, keys = analysis.plan, []
    for block, piece in grid.pieces(span.start, span.stop):
        recipe = lane.at(grid, block)
        scan = partial(tasks.scan, plan, recipe, piece.start - recipe.position)
        keys.append(graph.read("scan", scan, lane.group, block, slice(recipe.position, piece.stop)))
    return graph.tree(tasks.merge, keys)


def in_channel_order(grid: Grid, table: Table) -> Table:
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
