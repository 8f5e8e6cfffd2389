"""The samples of a Parquet file's columns. A missing value reads as NaN."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from vibshock._base.errors import RecordingError, require
from vibshock.io._compose import rechunk
from vibshock.io._limits import check_channel_count
from vibshock.io._table import Channel, Chunk, Column, Table

_BATCH_ROWS = 1 << 16
_BUFFER_BYTES = 1 << 18


def library(module: str) -> Any:
    return require(module, extra="io", purpose="Reading Parquet")


class ParquetTable(Table):
    def __init__(self, path: Path) -> None:
        self._path = path
        self._metadata = None
        with self._open() as file:
            self._metadata, self.schema = file.metadata, file.schema_arrow
        names = self.schema.names
        check_channel_count(len(names))
        if len(set(names)) < len(names):
            raise RecordingError("expected columns of different names, got one name twice")
        groups = [self._metadata.row_group(n) for n in range(self._metadata.num_row_groups)]
        self._rows = [group.num_rows for group in groups]
        if sum(self._rows) != self._metadata.num_rows:
            raise RecordingError(
                f"the footer states {self._metadata.num_rows} rows, its groups {sum(self._rows)}"
            )
        self.columns = [Column(channel=Channel(name="", samples=sum(self._rows)))] * len(names)
        stored = (group.column(n) for group in groups for n in range(group.num_columns))
        self._may_have_nulls = {
            part.path_in_schema
            for part in stored
            if part.physical_type.startswith("INT")
            and (part.statistics is None or part.statistics.null_count != 0)
        }

    def _open(self) -> Any:
        return library("pyarrow.parquet").ParquetFile(
            self._path, metadata=self._metadata, buffer_size=_BUFFER_BYTES, pre_buffer=False
        )

    def holds_time_stamps(self, column: int) -> bool:
        try:
            return any(self.chunks([column], 0, min(sum(self._rows), 1), 1))
        except library("pyarrow").ArrowInvalid:
            return False

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        first, skip = 0, start
        while first < len(self._rows) and skip >= self._rows[first]:
            first, skip = first + 1, skip - self._rows[first]
        names = [self.schema.names[column] for column in columns]
        return rechunk(self._pieces(names, first), stop - start, frames, skip=skip)

    def _pieces(self, names: list[str], first_group: int) -> Iterator[Chunk]:
        with self._open() as file:
            # A reader for each group, since one for all keeps memory from those it has passed.
            for group in range(first_group, len(self._rows)):
                batches = file.iter_batches(_BATCH_ROWS, [group], list(set(names)), False)
                for batch in batches:
                    yield [self._to_numpy(name, batch.column(name)) for name in names]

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
        elif types.is_decimal(kind) or (types.is_integer(kind) and name in self._may_have_nulls):
            values = values.cast(arrow.float64(), safe=False)  # so that every chunk has one type
        elif types.is_integer(kind) and values.null_count:
            raise RecordingError(f"column {name!r} has missing values that the footer denies")
        return values.to_numpy(zero_copy_only=False)
