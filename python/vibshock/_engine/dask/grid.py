"""The chunks of a Dask array, and task graphs over them."""

import bisect
import itertools
import uuid
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import require
from vibshock._engine.dask.tasks import Cut, take
from vibshock._engine.inputs import real_array
from vibshock._engine.sources import LazySource

Key: TypeAlias = tuple[Any, ...]

_FAN_IN = 16


class Group(NamedTuple):
    """Channels that are analysed together: those of one chunk, or all the axes of a vector."""

    blocks: list[tuple[int, ...]]  # Dask's block indices, without that of time
    channels: NDArray[np.intp]


class Grid:
    """Where the chunks lie. Empty ones are left out, and so never computed."""

    def __init__(self, source: LazySource, *, vector: bool) -> None:
        dask_array = require("dask.array", extra="dask", purpose="a Dask array")
        self.data = dask_array.asanyarray(source.data)
        real_array(np.empty(0, self.data.dtype))  # refuses a wrong type before any work
        self.source = source
        self._chunks: tuple[tuple[int, ...], ...] = self.data.chunks
        across = [_slices(sizes) for sizes in self._chunks]
        self.times = across.pop(source.axis)
        self._time_blocks = list(self.times)
        self.following = dict(itertools.pairwise(self.times))
        self._starts = [span.start for span in self.times.values()]

        channels = np.arange(source.channels).reshape(source.shape)
        self.groups = [
            Group([block], channels[tuple(map(dict.__getitem__, across, block))].ravel())
            for block in itertools.product(*across)
        ]
        if vector:
            self.groups = [Group([group.blocks[0] for group in self.groups], channels)]

    def pieces(self, start: int, stop: int) -> Iterator[tuple[int, slice]]:
        """The time block and the frames of each chunk's share of a span."""
        first = bisect.bisect_right(self._starts, start) - 1
        for block in self._time_blocks[first : bisect.bisect_left(self._starts, stop)]:
            span = self.times[block]
            yield block, slice(max(span.start, start), min(span.stop, stop))

    def chunks(self, group: Group, time_block: int, span: slice) -> tuple[Cut, list[Key]]:
        """The keys of a group's chunks at one time, and how a task cuts `span` out of them."""
        axis, origin = self.source.axis, self.times[time_block].start
        indices = [(*block[:axis], time_block, *block[axis:]) for block in group.blocks]
        shapes = [tuple(map(tuple.__getitem__, self._chunks, index)) for index in indices]
        cut = Cut(shapes, axis, slice(span.start - origin, span.stop - origin))
        return cut, [(self.data.name, *index) for index in indices]


def _slices(sizes: Sequence[int]) -> dict[int, slice]:
    bounds = itertools.pairwise(itertools.accumulate(map(int, sizes), initial=0))
    return {block: slice(start, stop) for block, (start, stop) in enumerate(bounds) if stop > start}


class Graph:
    """The tasks of one round."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._token = uuid.uuid4().hex
        self._tasks: dict[Any, Any] = {}

    def add(self, name: str, function: Callable[[list[Any]], Any], inputs: list[Key]) -> Key:
        key = (f"vibshock-{name}-{self._token}", len(self._tasks))
        self._tasks[key] = (function, inputs)
        return key

    def read(
        self,
        name: str,
        function: Callable[..., Any],
        group: Group,
        time_block: int,
        span: slice,
        more: Sequence[Key] = (),
    ) -> Key:
        """A task that calls `function` with the frames `span` of a group's chunks, and `more`."""
        cut, keys = self._grid.chunks(group, time_block, span)
        return self.add(name, partial(take, cut, function), [*keys, *more])

    def tree(self, merge: Callable[[list[Any]], Any], keys: list[Key]) -> Key:
        """Merges neighbours, in an order that does not depend on which task ends first."""
        while len(keys) > 1:
            runs = range(0, len(keys), _FAN_IN)
            keys = [self.add("merge", merge, keys[first : first + _FAN_IN]) for first in runs]
        return keys[0]

    def array(self, keys: list[Key], rows: int, lengths: list[int]) -> Any:
        """The tasks' results side by side, as a Dask array of float64."""
        from dask.array import Array
        from dask.highlevelgraph import HighLevelGraph

        name = f"vibshock-array-{self._token}"
        tasks = self._tasks | {(name, 0, n): self._tasks[key] for n, key in enumerate(keys)}
        graph = HighLevelGraph.from_collections(name, tasks, [self._grid.data])
        return Array(graph, name, ((rows,), tuple(lengths)), np.float64)  # type: ignore[no-untyped-call]

    def compute(self, keys: list[Key]) -> list[Any]:
        from dask.delayed import Delayed
        from dask.highlevelgraph import HighLevelGraph

        data = self._grid.data
        root = self.add("gather", list, keys)
        graph = HighLevelGraph.from_collections(root[0], self._tasks, [data])
        # This fuses each task with the one that loads its chunk, which then cannot travel.
        fused = data.__dask_optimize__(graph, [root])
        results: list[Any] = Delayed(root, dict(fused)).compute()  # type: ignore[no-untyped-call]
        return results
