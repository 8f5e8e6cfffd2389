"""Building tables and chunks out of others."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from vibshock.io._table import Chunk, Column, Table

ColumnRef = tuple[Table, int]
"""A table and the index of one of its columns."""


class SideBySide(Table):
    """Columns of one length from any tables, each table read once for all of its columns."""

    def __init__(
        self, sources: Sequence[ColumnRef], columns: Sequence[Column] | None = None
    ) -> None:
        self.columns = columns or [table.columns[index] for table, index in sources]
        tables = {table for table, _ in sources}  # each takes a seek of its own
        self.seeks_cheaply = len(tables) <= 4 and all(table.seeks_cheaply for table in tables)
        self._sources = sources

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        wanted: dict[Table, list[int]] = {}
        places = []
        for table, index in (self._sources[column] for column in columns):
            indices = wanted.setdefault(table, [])
            places.append((table, len(indices)))
            indices.append(index)
        streams = [table.chunks(indices, start, stop, frames) for table, indices in wanted.items()]
        for parts in zip(*streams, strict=True):
            by_table = dict(zip(wanted, parts, strict=True))
            yield [by_table[table][place] for table, place in places]


def sources_of(tables: Iterable[Table]) -> list[ColumnRef]:
    return [(table, index) for table in tables for index in range(len(table.columns))]


def rechunk(pieces: Iterable[Chunk], total: int, frames: int, *, skip: int = 0) -> Iterator[Chunk]:
    """Cut `total` samples, after the first `skip`, of pieces of any length into equal chunks.

    Only a chunk that spans pieces is copied.
    """
    buffers: Chunk = []
    filled = 0
    for piece in pieces:
        length = len(piece[0])
        used = min(skip, length)
        skip -= used
        while used < length and total > 0:
            size = min(frames, total)
            count = min(size - filled, length - used)
            part = [samples[used : used + count] for samples in piece]
            used += count
            if count < size:
                buffers = buffers or [np.empty(size, samples.dtype) for samples in part]
                for buffer, samples in zip(buffers, part, strict=True):
                    buffer[filled : filled + count] = samples
                filled += count
                if filled < size:
                    break
                part, filled = [buffer[:size] for buffer in buffers], 0
            total -= size
            yield part
        if total <= 0:
            return
