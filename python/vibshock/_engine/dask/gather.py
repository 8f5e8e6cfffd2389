"""Tasks that work on all channels of some frames, in whichever chunks those lie."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import require
from vibshock._engine.dask.grid import Graph, Grid, Key
from vibshock._engine.dask.tasks import as_rows
from vibshock._engine.inputs import as_source
from vibshock._engine.sources import LazySource

R = TypeVar("R")
Rows: TypeAlias = NDArray[Any]
Work: TypeAlias = tuple[Callable[[Rows], R], Sequence[Sequence[int]]]
"""A function, and the spans whose frames it gets end to end, with a row per channel."""


def gather(source: LazySource, work: Iterable[Work[R]]) -> list[R]:
    """The result of each function."""
    graph, keys = _graph_of(source, work)
    return graph.compute(keys) if keys else []


def derive(source: LazySource, work: Iterable[Work[Rows]], rows: int, lengths: list[int]) -> Any:
    """A lazy source whose chunks are the functions' results: float64 rows of those lengths."""
    graph, keys = _graph_of(source, work)
    return as_source(graph.array(keys, rows, lengths), 1)


def joined(source: LazySource, spans: Sequence[Sequence[int]]) -> Any:
    """Spans of a derived source, end to end."""
    dask_array = require("dask.array", extra="dask", purpose="a Dask array")
    parts = [source.data[:, start:stop] for start, stop in spans]
    return as_source(dask_array.concatenate(parts, axis=1), 1)


def block_starts(source: LazySource, grain: int) -> list[int]:
    """Of the chunks, each rounded down to a multiple of `grain`; and the end."""
    starts = (span.start for span in Grid(source, vector=False).times.values())
    return [*sorted({start - start % grain for start in starts}), source.frames]


def _graph_of(source: LazySource, work: Iterable[Work[Any]]) -> tuple[Graph, list[Key]]:
    grid = Grid(source, vector=False)
    graph, keys = Graph(grid), []
    channels = [group.channels for group in grid.groups]
    for function, spans in work:
        pieces = [piece for start, stop in spans for piece in grid.pieces(start, stop)]
        rows = [graph.read("rows", as_rows, own, *piece) for piece in pieces for own in grid.groups]
        keys.append(graph.add("work", partial(_call, function, channels), rows))
    return graph, keys


def _call(function: Callable[[Rows], R], groups: list[NDArray[np.intp]], pieces: list[Rows]) -> R:
    if len(pieces) == 1:
        return function(pieces[0])
    frames = sum(piece.shape[1] for piece in pieces[:: len(groups)])
    rows = np.empty((sum(map(len, groups)), frames), np.result_type(*{p.dtype for p in pieces}))
    for number, channels in enumerate(groups):
        rows[channels] = np.concatenate(pieces[number :: len(groups)], axis=1)
    return function(rows)
