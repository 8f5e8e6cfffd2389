"""Uncompressed samples, read straight into a buffer and handed on as views of it.

Nothing is memory-mapped: a file that shrinks would crash the process, and mapped pages count as
resident memory.
"""

import io
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError
from vibshock.io._compose import rechunk
from vibshock.io._read_ahead import Task, read_ahead, thread_count
from vibshock.io._table import Chunk, Column, Table
from vibshock.io.formats.pieces import PIECE_BYTES, cuts

Stream = io.RawIOBase | io.BufferedIOBase
Opener = Callable[[], AbstractContextManager[Stream]]
Field = tuple[np.dtype[Any], int]
"""The stored form of a column, and its byte offset within a frame."""

_GATHER_ABOVE_BYTES = 32 << 20
_GATHER_PIECE_BYTES = 1 << 20
_SMALL_BYTES = 1 << 18
_READ_AHEAD_BYTES = range(PIECE_BYTES, 32 << 20)  # worth a thread, and a second buffer


def unbuffered(path: Path) -> Opener:
    return partial(_Reopening, path)


class _Reopening(io.RawIOBase):
    """Holds no descriptor between reads, of which thousands of columns would need too many."""

    def __init__(self, path: Path | str) -> None:
        self._path = os.fspath(path)
        self._position = 0

    def twin(self) -> "_Reopening":
        """The same file with a position of its own."""
        return _Reopening(self._path)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset
        return offset

    def readinto(self, buffer: Any) -> int:
        with io.FileIO(self._path) as file:
            file.seek(self._position)
            count = file.readinto(buffer) or 0
        self._position += count
        return count


class FrameTable(Table):
    """Frames of equal size, one after the other, each with one sample of every column."""

    def __init__(
        self,
        opener: Opener,
        offset: int,
        frame_bytes: int,
        fields: Sequence[Field],
        columns: Sequence[Column],
    ) -> None:
        self.columns = columns
        self.seeks_cheaply = isinstance(opener, partial) and opener.func is _Reopening
        self._opener = opener
        self._offset = offset
        self._frame_bytes = frame_bytes
        self._fields = fields

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        fields = [self._fields[column] for column in columns]
        frames = max(min(frames, stop - start), 1)
        mostly_unused = 4 * sum(dtype.itemsize for dtype, _ in fields) < self._frame_bytes
        if mostly_unused and frames * self._frame_bytes > _GATHER_ABOVE_BYTES:
            # A few columns of many: memory must follow what is asked for, not the file's width.
            piece = max(_GATHER_PIECE_BYTES // self._frame_bytes, 1)
            return rechunk(self._views(fields, start, stop, piece), stop - start, frames)
        return self._views(fields, start, stop, frames)

    def _views(
        self, fields: Sequence[Field], start: int, stop: int, frames: int
    ) -> Iterator[Chunk]:
        step = self._frame_bytes
        first, last = self._offset + start * step, self._offset + stop * step
        # Hundreds of excerpts would feel the set-up of reading ahead.
        is_small = 0 < last - first <= min(frames * step, _SMALL_BYTES)
        with self._opener() as file:
            for data in (
                [fill(file, first, np.empty(last - first, np.uint8))]
                if is_small
                else _pieces(file, first, last, frames * step)
            ):
                count = data.size // step
                yield [np.ndarray(count, dtype, data, at, (step,)) for dtype, at in fields]


def interleaved(
    opener: Opener, offset: int, dtype: np.dtype[Any], columns: Sequence[Column]
) -> FrameTable:
    """Frames that hold columns of one stored form and nothing else."""
    fields = [(dtype, index * dtype.itemsize) for index in range(len(columns))]
    return FrameTable(opener, offset, len(columns) * dtype.itemsize, fields, columns)


def _pieces(file: Stream, start: int, stop: int, size: int) -> Iterator[NDArray[np.uint8]]:
    """The bytes between two offsets. A large piece is read while the one before it is used."""
    # Threads can share a piece only where each can read at a place of its own.
    parts = 1
    if isinstance(file, _Reopening) and size in _READ_AHEAD_BYTES:
        parts = min(thread_count(), size // PIECE_BYTES)
    spare: list[NDArray[np.uint8]] = []

    def read(buffer: NDArray[np.uint8], position: int, part: slice) -> NDArray[np.uint8] | None:
        fill(
            file.twin() if isinstance(file, _Reopening) else file,
            position + part.start,
            buffer[part],
        )
        return buffer if part.stop == buffer.size else None

    def tasks() -> Iterator[Task[NDArray[np.uint8] | None]]:
        for first, last in cuts(start, stop, size):
            buffer = (spare.pop() if spare else np.empty(size, np.uint8))[: last - first]
            for low, high in cuts(0, buffer.size, -(-size // parts)):
                yield Task(partial(read, buffer, first, slice(low, high)), high - low)

    for buffer in read_ahead(tasks(), most=parts if size in _READ_AHEAD_BYTES else 0):
        if buffer is not None:
            yield buffer
            spare.append(buffer)


def fill(file: Stream, position: int, buffer: NDArray[np.uint8]) -> NDArray[np.uint8]:
    file.seek(position)
    rest = buffer.data
    while rest.nbytes:
        count = file.readinto(rest)
        if not count:
            raise RecordingError("the file is damaged: it ends before its last sample")
        rest = rest[count:]
    return buffer
