"""Parsed columns, kept as float64 in a temporary file so that text is parsed only once."""

import bisect
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock.io._table import Channel, Chunk, Column, Table

_IN_MEMORY_BYTES = 8 << 20


def new_spool(resources: ExitStack) -> Any:
    """The file has no name, so it is gone however the process ends."""
    return resources.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES))


class SpooledColumn(Table):
    """One column, in pieces that lie anywhere in a shared spool."""

    def __init__(self, spool: Any) -> None:
        self.samples = 0
        self._spool = spool
        self._waiting: list[NDArray[np.float64]] = []
        self._starts: list[int] = []  # of the pieces, in samples
        self._offsets: list[int] = []  # and in the spool's bytes

    def append(self, values: NDArray[np.float64]) -> None:
        self._waiting.append(values)

    def flush(self) -> None:
        if self._waiting:
            parts, self._waiting = self._waiting, []
            values = np.concatenate(parts) if parts[1:] else np.ascontiguousarray(parts[0])
            self._starts.append(self.samples)
            self._offsets.append(self._spool.seek(0, 2))
            self._spool.write(values.data)
            self.samples += values.size
        self.columns = [Column(channel=Channel(name="", samples=self.samples))]

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        buffer = np.empty(max(min(frames, stop - start), 0))
        for first in range(start, stop, frames):
            out = buffer[: stop - first]
            done = 0
            while done < out.size:
                piece = bisect.bisect_right(self._starts, first + done) - 1
                end = self._starts[piece + 1] if piece + 1 < len(self._starts) else self.samples
                self._spool.seek(self._offsets[piece] + 8 * (first + done - self._starts[piece]))
                part = out[done : end - first]
                self._spool.readinto(part.data.cast("B"))
                done += part.size
            yield [out] * len(columns)
