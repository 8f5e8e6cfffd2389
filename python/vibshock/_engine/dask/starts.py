"""Where the filter starts for each group of a Dask array's channels."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from numpy.typing import NDArray

from vibshock import _core
from vibshock._engine.dask.grid import Graph, Grid
from vibshock._engine.dask.tasks import as_rows
from vibshock._engine.feeds import bare_feed
from vibshock._filters.weighting import Filter, warn_if_too_short


class Start(NamedTuple):
    levels: Sequence[float] = ()
    state: Sequence[float] = ()


def starts_of(grid: Grid, filter: Filter) -> list[Start]:
    if not filter.sections:
        return [Start()] * len(grid.groups)
    warn_if_too_short(filter, grid.source.frames)
    graph = Graph(grid)
    pieces = list(grid.pieces(0, min(filter.lead_in, grid.source.frames)))
    keys = []
    for group in grid.groups:
        rows = [graph.read("lead-in", as_rows, group, *piece) for piece in pieces]
        keys.append(graph.add("start", partial(start_from, filter), rows))
    return graph.compute(keys)


def start_from(filter: Filter, pieces: list[NDArray[Any]]) -> Start:
    """A sample that is not finite ends the lead-in; the pass that follows names it."""
    frames = sum(rows.shape[-1] for rows in pieces)
    run_up = _core.RunUp(bare_feed(filter, len(pieces[0])), filter.lead_in, 0, frames)
    for rows in pieces:
        run_up.add([rows], 1)
    feed = run_up.finish()
    return Start(feed.levels, feed.state)
