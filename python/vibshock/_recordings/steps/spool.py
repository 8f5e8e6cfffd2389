"""Hands out any number of windows in the order of their rows, from one pass, in bounded memory.

The first channel's go out as they end. Those of the others wait in a temporary file.
"""

import io
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO

import numpy as np

from vibshock._base.metric_results import ChannelMetrics, Metrics
from vibshock._base.results import Table
from vibshock._recordings.steps.windows import JobWindows, series_in_order
from vibshock.io._guard import TemporaryFileError

_COLUMNS = len(Metrics._fields)
_ROW_BYTES = 8 * _COLUMNS
_ROWS_PER_READ = 1 << 15
_CURE = "set TMPDIR to a folder with room, or choose one --channel or a longer --window"


def spool_windows(windows: Sequence[JobWindows], emit: Callable[[ChannelMetrics], None]) -> None:
    first, *others = series_in_order(windows)
    first.sink = lambda rows: emit(first.result(rows))
    counts = {series: one.count for one in windows for own in one.series for series in own}
    with _room_for(sum(counts[series] for series in others)) as file:
        regions, size = [], 0
        for series in others:
            regions.append(_Region(file, size))
            series.sink = regions[-1].write
            size += counts[series] * _ROW_BYTES
        for one in windows:
            one.run()
        for series, region in zip(others, regions, strict=True):
            for rows in region.read():
                emit(series.result(rows))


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


class _Region:
    """The part of the file that holds one channel's rows."""

    def __init__(self, file: IO[bytes], start: int) -> None:
        self._file = file
        self._start = self._end = start

    def write(self, rows: Table) -> None:
        with _blaming_the_folder():
            self._file.seek(self._end)
            left = memoryview(rows.tobytes())
            self._end += len(left)
            while left:  # a write that fills the disk is cut short, and only the next one fails
                left = left[self._file.write(left) :]

    def read(self) -> Iterator[Table]:
        for at in range(self._start, self._end, step := _ROWS_PER_READ * _ROW_BYTES):
            self._file.seek(at)
            yield np.frombuffer(self._file.read(min(step, self._end - at))).reshape(-1, _COLUMNS)
