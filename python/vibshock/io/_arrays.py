"""How an array of any shape or record type falls into columns of samples."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vibshock.io._compose import rechunk
from vibshock.io._limits import check_channel_count
from vibshock.io._table import Channel, Chunk, Column, Table

_PIECE_BYTES = 32 << 20


class Leaf(NamedTuple):
    """One number in each element of an array."""

    fields: tuple[str, ...]  # the way to it through nested records
    at: tuple[int, ...]  # its place in a field that is itself an array
    dtype: np.dtype[Any]
    offset: int


def leaves(
    dtype: np.dtype[Any], fields: tuple[str, ...] = (), offset: int = 0, *, logical: bool = False
) -> list[Leaf]:
    """The real numbers and time stamps in a type, and with `logical` its single truth values."""
    if dtype.names == ("real", "imag"):
        return []
    if dtype.fields is not None:
        found: list[Leaf] = []
        for name in dtype.names or ():
            found += leaves(
                dtype[name], (*fields, name), offset + dtype.fields[name][1], logical=logical
            )
            check_channel_count(len(found))
        return found
    if (dtype.base.kind not in "iufmM" or dtype.ndim > 1) and not (logical and dtype.kind == "b"):
        return []
    check_channel_count(math.prod(dtype.shape))
    return [
        Leaf(fields, index, dtype.base, offset + sum(index) * dtype.base.itemsize)
        for index in np.ndindex(dtype.shape)
    ]


@dataclass(frozen=True)
class Layout:
    """Time runs along the longest axis. Columns count across the other, then through `leaves`."""

    shape: tuple[int, ...]
    leaves: Sequence[Leaf]
    time_axis: int

    @property
    def samples(self) -> int:
        return self.shape[self.time_axis]

    @property
    def width(self) -> int:
        return math.prod(self.shape) // self.samples

    def blank_columns(self, count: int | None = None) -> list[Column]:
        count = self.width * len(self.leaves) if count is None else count
        return [Column(channel=Channel(name="", samples=self.samples))] * count

    def locate(self, column: int) -> tuple[int, Leaf]:
        place, leaf = divmod(column, len(self.leaves))
        return place, self.leaves[leaf]


class SlicedTable(Table):
    """An array in memory."""

    def __init__(self, array: Any, layout: Layout) -> None:
        self.columns = layout.blank_columns()
        self._array = array
        self._layout = layout

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        return rechunk(self._pieces(columns, start, stop, frames), stop - start, frames)

    def _pieces(
        self, columns: Sequence[int], start: int, stop: int, frames: int
    ) -> Iterator[Chunk]:
        layout = self._layout
        wanted = [layout.locate(column) for column in columns]
        low, high = min(place for place, _ in wanted), max(place for place, _ in wanted) + 1
        across = slice(low, high)
        most = max(_PIECE_BYTES // ((high - low) * self._array.dtype.itemsize), 1)
        step = min(frames, most)
        where = [across if length > 1 else slice(None) for length in layout.shape]
        for position in range(start, stop, step):
            where[layout.time_axis] = slice(position, min(position + step, stop))
            block = np.moveaxis(self._array[tuple(where)], layout.time_axis, 0)
            block = block.reshape(len(block), high - low)
            yield [pick(block[:, place - low], leaf) for place, leaf in wanted]


def pick(records: Any, leaf: Leaf) -> Any:
    for name in leaf.fields:
        records = records[name]
    return records[:, *leaf.at]
