"""Columns from a library that reads any stretch of them on request."""

from collections.abc import Callable, Iterator, Sequence
from threading import Lock

import numpy as np

from vibshock.io._compose import ColumnRef, rechunk
from vibshock.io._table import Channel, Chunk, Column, Table
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.facts import Place

Read = Callable[[Sequence[int], int, int], Chunk]
"""Gives the chosen columns from a first sample up to a last."""

_LEAST_READ = 1 << 16  # a call costs these libraries as much as thousands of samples


class WindowedTable(Table):
    """Tables of one file share a lock, since they share the library's position in it."""

    def __init__(self, count: int, samples: int, read: Read, lock: Lock) -> None:
        self.columns = [Column(channel=Channel(name="", samples=samples))] * count
        self._read = read
        self._lock = lock

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        step = frames * -(-_LEAST_READ // frames)
        return rechunk(self._pieces(columns, start, stop, step), stop - start, frames)

    def _pieces(self, columns: Sequence[int], start: int, stop: int, step: int) -> Iterator[Chunk]:
        for first in range(start, stop, step):
            last = min(first + step, stop)
            with self._lock, np.errstate(all="ignore"):
                piece = self._read(columns, first, last)
            if any(len(samples) != last - first for samples in piece):
                return  # which the guard reports as damage
            yield piece


def add_column(
    catalog: Catalog, place: Place, source: ColumnRef, unit: str | None, *, is_clock: bool = False
) -> None:
    """Add a column of a format that has a field for each name and each unit."""
    stated = (unit.strip(), "stated in the file") if unit and unit.strip() else (None, "")
    catalog.add_variable(Variable(place, source, is_clock, unit=stated, has_plain_name=True))
