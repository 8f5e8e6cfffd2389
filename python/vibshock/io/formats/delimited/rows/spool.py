"""Parsed columns, kept as float64 in a temporary file so that text is parsed only once."""

import bisect
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Self

import numpy as np
from numpy.typing import NDArray

from vibshock.io._guard import TemporaryFileError
from vibshock.io._table import Channel, Chunk, Column, Table

_IN_MEMORY_BYTES = 8 << 20


class Spool:
    """In memory, or beyond some size in a file that has no name and so is never left over."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(OSError):  # on a full disk, closing tries the failed write again
            self._file.close()

    def write(self, values: NDArray[np.float64]) -> int:
        """Returns where they lie."""
        try:
            offset = self._file.seek(0, 2)
            self._file.write(values.data)
            self._file.flush()
        except OSError as error:
            raise TemporaryFileError(
                f"its samples need a temporary file in {tempfile.tempdir or 'a temporary folder'}, "
                f"which cannot be written ({error.strerror or error}); make room there, or set "
                "TMPDIR to another folder"
            ) from error
        return offset

    def read_into(self, values: NDArray[np.float64], offset: int) -> None:
        with self._lock:
            self._file.seek(offset)
            self._file.readinto(values.data.cast("B"))


class SpooledColumn(Table):
    """One column, in pieces that lie anywhere in a shared spool."""

    def __init__(self, spool: Spool) -> None:
        self.samples = 0
        self._spool = spool
        self._waiting: list[NDArray[np.float64]] = []
        self._starts: list[int] = []  # of the pieces, in samples
        self._offsets: list[int] = []  # and in the spool's bytes
        self.appended = 0  # with the samples that wait for `flush`
        self.cut(0)

    def cut(self, samples: int) -> None:
        self.samples = samples
        self.columns = [Column(channel=Channel(name="", samples=samples))]

    def append(self, values: NDArray[np.float64]) -> None:
        self.appended += values.size
        self._waiting.append(values)

    def flush(self) -> None:
        if self._waiting:
            parts, self._waiting = self._waiting, []
            values = np.concatenate(parts) if parts[1:] else np.ascontiguousarray(parts[0])
            self._starts.append(self.samples)
            self._offsets.append(self._spool.write(values))
            self.cut(self.samples + values.size)

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        buffer = np.empty(max(min(frames, stop - start), 0))
        for first in range(start, stop, frames):
            out = buffer[: stop - first]
            done = 0
            while done < out.size:
                piece = bisect.bisect_right(self._starts, first + done) - 1
                end = self._starts[piece + 1] if piece + 1 < len(self._starts) else self.samples
                part = out[done : end - first]
                within = 8 * (first + done - self._starts[piece])
                self._spool.read_into(part, self._offsets[piece] + within)
                done += part.size
            yield [out] * len(columns)
