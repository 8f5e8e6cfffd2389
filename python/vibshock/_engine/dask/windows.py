"""Metrics over time of a Dask array."""

import bisect
from functools import partial

import numpy as np

from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats
from vibshock._base.settings import Settings
from vibshock._engine.dask import tasks
from vibshock._engine.dask.grid import Graph, Grid, Key
from vibshock._engine.dask.lanes import Lane
from vibshock._engine.dask.passes import (
    Span,
    in_channel_order,
    lanes_for,
    means_of,
    raise_first,
    tables,
)
from vibshock._engine.sources import FILTER_BLOCK, LazySource
from vibshock._filters.weighting import Filter

_LONGEST_MOVED = 1 << 22  # samples; a longer window is tallied where its chunks lie
_LONG_WINDOWS_AT_ONCE = 64


def measure_windows(
    source: LazySource, settings: Settings, filter: Filter, window: int, hop: int
) -> Floats:
    """A table (windows, outputs, fields of Metrics)."""
    settings.query()  # refuses bad settings before any work
    grid = Grid(source, vector=settings.vector)
    lanes = lanes_for(grid, settings, filter, per_window=True)
    starts = range(0, source.frames - window + 1, hop)
    if window * max(lane.recipe.channels for lane in lanes) <= _LONGEST_MOVED:
        return _short_windows(grid, lanes, starts, window)
    batches = range(0, len(starts), _LONG_WINDOWS_AT_ONCE)
    return np.concatenate(
        [_long_windows(grid, lanes, starts[i : i + _LONG_WINDOWS_AT_ONCE], window) for i in batches]
    )


def _short_windows(grid: Grid, lanes: list[Lane], starts: range, window: int) -> Floats:
    """Each chunk measures the windows that start in it, and fetches the end of its last one."""
    shares = {
        block: starts[
            bisect.bisect_left(starts, span.start) : bisect.bisect_left(starts, span.stop)
        ]
        for block, span in grid.times.items()
    }
    blocks = [block for block, own in shares.items() if own or lanes[0].recipe.filter.sections]
    jobs = [(lane, block) for lane in lanes for block in blocks]
    graph = Graph(grid)
    found = graph.compute(
        [_chunk_windows(graph, grid, lane, block, shares[block], window) for lane, block in jobs]
    )
    raise_first([lane for lane, _ in jobs], found)
    by_lane = [np.concatenate(found[i : i + len(blocks)]) for i in range(0, len(jobs), len(blocks))]
    return in_channel_order(grid, np.concatenate(by_lane, axis=1))


def _chunk_windows(
    graph: Graph, grid: Grid, lane: Lane, block: int, starts: range, window: int
) -> Key:
    span = grid.times[block]
    cut, inputs = grid.chunks(lane.group, block, span)
    if starts and (stop := starts[-1] + window) > span.stop:
        if lane.recipe.filter.sections:
            stop += -stop % FILTER_BLOCK
        for later, piece in grid.pieces(span.stop, stop):
            inputs.append(graph.read("overlap", tasks.as_rows, lane.group, later, piece))
    task = partial(tasks.windows, lane.at(grid, block), cut, starts, window)
    return graph.add("windows", task, inputs)


def _long_windows(grid: Grid, lanes: list[Lane], starts: range, window: int) -> Floats:
    settings, filter = lanes[0].recipe.settings, lanes[0].recipe.filter
    own_lanes = [lanes] * len(starts)
    if settings.remove_mean and not filter.sections:
        own_lanes = [
            [Lane(group, settings, means=means) for group in grid.groups]
            for means in means_of(grid, settings, starts, window)
        ]
    spans = [Span(start, start + window, own) for start, own in zip(starts, own_lanes, strict=True)]
    return tables(grid, spans)[..., : len(Metrics._fields)]
