"""The samples of a Parquet file's columns. A missing value reads as NaN."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError, require
from vibshock.io._compose import SideBySide, sources_of
from vibshock.io._limits import check_channel_count
from vibshock.io._read_ahead import Task
from vibshock.io._table import Channel, Column
from vibshock.io.formats.parquet.pages import Pages, Span, Spliced
from vibshock.io.formats.pieces import Piece, PiecewiseTable

_LEAST_PIECE_ROWS = 1 << 14
_MOST_PIECE_ROWS = 1 << 20  # pyarrow's default for a row group
_BUFFER_BYTES = 1 << 20


def library(module: str) -> Any:
    return require(module, extra="io", purpose="Reading Parquet")


class ParquetTable(SideBySide):
    """A column for each field of `schema`."""

    def __init__(self, path: Path) -> None:
        file = _File(path)
        self.schema, self.rows = file.schema, file.rows[-1]
        super().__init__(sources_of(_Field(file, name) for name in self.schema.names))

    def holds_time_stamps(self, column: int) -> bool:
        try:
            return any(self.chunks([column], 0, min(self.rows, 1), 1))
        except library("pyarrow").ArrowInvalid:
            return False


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        with library("pyarrow.parquet").ParquetFile(path) as file:
            self.metadata, self.schema = file.metadata, file.schema_arrow
        names = self.schema.names
        check_channel_count(len(names))
        if len(set(names)) < len(names):
            raise RecordingError("expected columns of different names, got one name twice")
        groups = [self.metadata.row_group(n) for n in range(self.metadata.num_row_groups)]
        self.rows = [0, *accumulate(group.num_rows for group in groups)]  # where each starts
        if self.rows[-1] != self.metadata.num_rows:
            raise RecordingError(
                f"the footer states {self.metadata.num_rows} rows, its groups {self.rows[-1]}"
            )
        leaves = map(self.metadata.schema.column, range(self.metadata.num_columns))
        self._leaves = {leaf.name: n for n, leaf in enumerate(leaves) if leaf.path == leaf.name}
        stored = (group.column(n) for group in groups for n in range(group.num_columns))
        self._may_have_nulls = {
            part.path_in_schema
            for part in stored
            if part.physical_type.startswith("INT")
            and (part.statistics is None or part.statistics.null_count != 0)
        }
        self._idle: list[tuple[Spliced, Any]] = []  # a reader costs time for each of the columns

    def pages(self, name: str, group: int) -> Pages:
        stored = self.metadata.row_group(group)
        return Pages(self.path, stored.column(self._leaves[name]), stored.num_rows)

    def decode(
        self, name: str, groups: range, rows: int, shown: tuple[int, list[Span]] | None
    ) -> NDArray[Any]:
        """The first `rows` of a column in some groups, or of the pages that are shown for them."""
        try:
            view, reader = self._idle.pop()
        except IndexError:
            view = Spliced(self.path)
            reader = library("pyarrow.parquet").ParquetFile(
                view, metadata=self.metadata, buffer_size=_BUFFER_BYTES, pre_buffer=False
            )
        view.show(*shown) if shown else view.show_all()
        parts: list[NDArray[Any]] = []
        missing = rows
        for batch in reader.iter_batches(rows, groups, [name], use_threads=False):
            parts.append(self._to_numpy(name, batch.column(name)))
            if (missing := missing - len(batch)) <= 0:
                break
        if missing:
            raise RecordingError(f"the file is damaged: column {name!r} lacks {missing} rows")
        self._idle.append((view, reader))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _to_numpy(self, name: str, values: Any) -> Any:
        arrow = library("pyarrow")
        kind, types = values.type, arrow.types
        if types.is_time(kind):
            values = values.cast(arrow.time64("ns")).cast(arrow.int64()).cast(arrow.duration("ns"))
        elif types.is_string(kind) or types.is_large_string(kind):
            try:
                values = values.cast(arrow.timestamp("ns"))
            except arrow.ArrowInvalid:
                values = values.cast(arrow.timestamp("ns", "UTC"))
        elif types.is_boolean(kind):
            values = values.cast(arrow.float32())
        elif types.is_decimal(kind) or (types.is_integer(kind) and name in self._may_have_nulls):
            values = values.cast(arrow.float64(), safe=False)  # so that every chunk has one type
        elif types.is_integer(kind) and values.null_count:
            raise RecordingError(f"column {name!r} has missing values that the footer denies")
        return values.to_numpy(zero_copy_only=False)


class _Field(PiecewiseTable):
    """One column, in pieces of several small row groups or of some pages of a large one."""

    def __init__(self, file: _File, name: str) -> None:
        self.columns = [Column(channel=Channel(name="", samples=file.rows[-1]))]
        self._file = file
        self._name = name
        self._last_pages: tuple[int, Pages] | None = None

    def tasks(
        self, columns: Sequence[int], start: int, stop: int, frames: int
    ) -> Iterator[Task[Piece]]:
        rows = self._file.rows
        step = min(max(frames, _LEAST_PIECE_ROWS), _MOST_PIECE_ROWS)
        while start < stop:
            group = bisect_right(rows, start) - 1
            length = rows[group + 1] - rows[group]
            all_wanted = start == rows[group] and rows[group + 1] <= stop
            # Finding the pages takes a tenth as long as decoding them, which a whole group spares.
            if length <= (min(4 * step, _MOST_PIECE_ROWS) if all_wanted else _LEAST_PIECE_ROWS):
                first, last = _covering(rows, start, rows[bisect_right(rows, stop) - 1], step)
                groups, shown = range(first, last), None
                begin, start = rows[first], rows[last]
            else:
                pages, zero = self._pages(group), rows[group]
                first, last = _covering(pages.rows, start - zero, stop - zero, step)
                groups, shown = range(group, group + 1), (pages.start, pages.spans(first, last))
                begin, start = zero + pages.rows[first], zero + pages.rows[last]
            decode = partial(self._file.decode, self._name, groups, start - begin, shown)
            yield Task(partial(_piece, decode, begin, len(columns)), 8 * (start - begin))

    def _pages(self, group: int) -> Pages:
        known = self._last_pages
        if known is None or known[0] != group:
            known = self._last_pages = group, self._file.pages(self._name, group)
        return known[1]


def _covering(starts: Sequence[int], start: int, stop: int, step: int) -> tuple[int, int]:
    """The units from the one that holds `start`: those needed, as far as they fit in `step`."""
    first = bisect_right(starts, start) - 1
    last = min(bisect_right(starts, starts[first] + step) - 1, bisect_left(starts, stop))
    return first, max(last, first + 1)


def _piece(decode: Callable[[], NDArray[Any]], start: int, copies: int) -> Piece:
    return Piece(start, [decode()] * copies)
