"""The samples of a TDMS file's channels."""

import threading
from collections.abc import Iterator, Sequence
from typing import Any

from vibshock.io._compose import rechunk
from vibshock.io._table import Channel, Chunk, Column, Table

_LEAST_READ = 1 << 16


class ChannelTable(Table):
    def __init__(self, channel: Any, longest_write: int, lock: threading.Lock) -> None:
        self.columns = [Column(channel=Channel(name="", samples=len(channel)))]
        self._channel = channel
        self._least_read = max(longest_write, _LEAST_READ)
        self._lock = lock  # all channels share one position in the file

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        pieces = self._pieces(start, stop, max(frames, self._least_read))
        return rechunk(([piece] * len(columns) for piece in pieces), stop - start, frames)

    def _pieces(self, start: int, stop: int, step: int) -> Iterator[Any]:
        for position in range(start, stop, step):
            with self._lock:
                piece = self._channel.read_data(position, min(step, stop - position))
            yield piece
