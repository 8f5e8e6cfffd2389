"""Tables that are stored in pieces which can be decoded apart, and so on all cores."""

import threading
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from vibshock.io._compose import rechunk
from vibshock.io._read_ahead import Task, read_ahead
from vibshock.io._table import Chunk, Table

PIECE_BYTES = 2 << 20  # large enough to be worth a task, and small enough to stay in the cache

_WORTH_KEEPING = 1 << 18  # frames decoded beyond the end of a range

_local = threading.local()


class Piece(NamedTuple):
    """Samples of some columns, from frame `start`."""

    start: int
    samples: Chunk

    @property
    def stop(self) -> int:
        return self.start + len(self.samples[0])


class _Leftover(NamedTuple):
    columns: list[int]
    range_stop: int
    piece: Piece


class PiecewiseTable(Table):
    """A range of it costs only the pieces that the range touches."""

    on_any_thread = True

    @abstractmethod
    def tasks(
        self, columns: Sequence[int], start: int, stop: int, frames: int
    ) -> Iterator[Task[Piece]]:
        """For adjoining pieces that cover the range. They may reach beyond either end."""

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        return rechunk(self._trimmed(list(columns), start, stop, frames), stop - start, frames)

    def _trimmed(self, columns: list[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        # A piece may be as long as the file, and must not be decoded anew for each short range.
        leftovers: WeakKeyDictionary[Table, _Leftover] = _local.__dict__.setdefault(
            "leftovers", WeakKeyDictionary()
        )
        before = leftovers.pop(self, None)
        position = start
        for piece in self._pieces(columns, start, stop, frames, before):
            if start and piece.stop > stop + _WORTH_KEEPING:  # a look at the head keeps nothing
                # Only the tables that are read beside this one keep theirs.
                in_step = (stop, before.range_stop if before else stop)
                for table in [t for t, kept in leftovers.items() if kept.range_stop not in in_step]:
                    del leftovers[table]
                leftovers[self] = _Leftover(columns, stop, piece)
            yield [samples[position - piece.start :] for samples in piece.samples]
            position = piece.stop

    def _pieces(
        self, columns: list[int], start: int, stop: int, frames: int, kept: _Leftover | None
    ) -> Iterator[Piece]:
        if kept and kept.columns == columns and kept.piece.start <= start < kept.piece.stop:
            yield kept.piece
            start = kept.piece.stop
        if start < stop:
            tasks = self.tasks(columns, start, stop, frames)
            yield from read_ahead(tasks) if self.on_any_thread else read_ahead(tasks, most=0)


def cuts(start: int, stop: int, step: int) -> Iterator[tuple[int, int]]:
    """Adjoining ranges of `step` frames, of which the last may be shorter."""
    return ((first, min(first + step, stop)) for first in range(start, stop, step))
