"""A temporary file in which any number of windows wait for their turn in the output."""

import io
import itertools
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO

import numpy as np

from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats
from vibshock.io._guard import TemporaryFileError

_COLUMNS = len(Metrics._fields)
_ROW_BYTES = 8 * _COLUMNS
_ROWS_PER_READ = 1 << 15
_CURE = "set TMPDIR to a folder with room, or choose one --channel or a longer --window"


@contextmanager
def spooled(counts: Sequence[int]) -> "Iterator[list[Region | None]]":
    """Room for series of that many rows. If it is scarce, the first gets none: it need not wait."""
    try:
        file, first = _room_for(sum(counts)), 0
    except TemporaryFileError:
        file, first = _room_for(sum(counts[1:])), 1
    with file:
        starts = itertools.accumulate(counts[first:-1], initial=0)
        regions = [Region(file, start * _ROW_BYTES) for start in starts]
        yield [*[None] * first, *regions][: len(counts)]


@contextmanager
def _blaming_the_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TemporaryFileError(
            f"the windows cannot be kept in the temporary folder {tempfile.gettempdir()} "
            f"({error.strerror}); {_CURE}"
        ) from None


def _room_for(rows: int) -> IO[bytes]:
    if not rows:
        return io.BytesIO()
    with _blaming_the_folder():
        free = shutil.disk_usage(tempfile.gettempdir()).free
        if rows * _ROW_BYTES <= free:
            return tempfile.TemporaryFile(buffering=0)
    raise TemporaryFileError(
        f"{rows:,} windows must wait for their turn in the temporary folder "
        f"{tempfile.gettempdir()}, and the limit is {free // _ROW_BYTES:,} in its free "
        f"{free / 1e9:.3g} GB; {_CURE}"
    )


class Region:
    """The part of the file that holds one channel's rows."""

    def __init__(self, file: IO[bytes], start: int) -> None:
        self._file = file
        self._start = self._end = start

    def write(self, rows: Floats) -> None:
        with _blaming_the_folder():
            self._file.seek(self._end)
            left = memoryview(rows.tobytes())
            self._end += len(left)
            while left:  # a write that fills the disk is cut short, and only the next one fails
                left = left[self._file.write(left) :]

    def read(self) -> Iterator[Floats]:
        for at in range(self._start, self._end, step := _ROWS_PER_READ * _ROW_BYTES):
            self._file.seek(at)
            yield np.frombuffer(self._file.read(min(step, self._end - at))).reshape(-1, _COLUMNS)
