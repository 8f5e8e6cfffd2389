"""Sets of frames, as ascending rows of (start, stop) that do not overlap."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Spans: TypeAlias = NDArray[np.int64]

NO_SPANS: Spans = np.empty((0, 2), np.int64)


def runs_of(active: NDArray[np.bool_]) -> Spans:
    edges = np.flatnonzero(np.diff(active, prepend=False, append=False))
    return edges.astype(np.int64).reshape(-1, 2)


def covered(spans: Spans, count: int) -> NDArray[np.bool_]:
    """Which of the first `count` frames lie in the spans."""
    lengths = np.diff(spans.ravel(), prepend=0, append=count)
    return np.repeat(np.arange(lengths.size) % 2 == 1, lengths)


def overlapping(spans: Spans, start: int, stop: int) -> Spans:
    """Their parts between `start` and `stop`."""
    first, last = np.searchsorted(spans[:, 1], start, "right"), np.searchsorted(spans[:, 0], stop)
    return spans[first:last].clip(start, stop)


def frames_before(spans: Spans, places: Spans) -> Spans:
    """How many of the spans' frames lie before each place."""
    index = np.searchsorted(spans[:, 1], places, "right")
    whole = np.append(0, np.cumsum(spans[:, 1] - spans[:, 0]))[index]
    return np.asarray(whole + np.maximum(places - np.append(spans[:, 0], 2**62)[index], 0))


def union(tables: Iterable[Spans]) -> Spans:
    """Of rows in any order, which may overlap."""
    spans = np.concatenate([NO_SPANS, *tables])
    if not len(spans):
        return spans
    starts, stops = np.sort(spans, axis=0).T
    is_first = np.append(True, starts[1:] > stops[:-1])
    return np.column_stack([starts[is_first], stops[np.roll(is_first, -1)]])


def without(spans: Spans, holes: Spans) -> tuple[Spans, Spans]:
    """What is left of the spans, and the number of the span that each piece comes from."""
    edges = np.union1d(spans, holes)
    pieces = np.column_stack([edges[:-1], edges[1:]])
    places = [np.searchsorted(own.ravel(), pieces[:, 0], "right") for own in (spans, holes)]
    kept = (places[0] % 2 == 1) & (places[1] % 2 == 0)
    return pieces[kept], places[0][kept] // 2
