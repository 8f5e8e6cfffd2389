"""An open recording: its channels, and their samples in blocks."""

import math
import operator
import weakref
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vibshock._base.wording import named
from vibshock.io._compose import ColumnRef, SideBySide, sources_of
from vibshock.io._names import find_name, unique_name
from vibshock.io._stored import decode_into
from vibshock.io._table import Channel, Chunk, Contents, Table

ChannelChoice: TypeAlias = str | int | Iterable[str | int] | None

_BLOCK_SIZE = 65536
_VALUES_PER_READ = 1 << 20


class Recording:
    """A file opened by `vibshock.open`. Use it in a `with` statement, or call `close`.

    Attributes:
        path: The file's name; the names of joined files have " + " between them.
        format: The name of the file format.
        channels: The signals in the file. Time and index columns are not among them.
        detected: The keywords of `open` that reproduce what was guessed about the file.
        left_out: A phrase for each thing in the file that holds numbers and is no channel.

    Example:
        >>> np.savez("drill.npz", x=np.arange(8.0) % 3, fs=4)
        >>> with vs.open("drill.npz") as recording:
        ...     recording.format, [channel.name for channel in recording.channels]
        ('NPZ', ['x'])
    """

    def __init__(self, path: str, contents: Contents, resources: ExitStack) -> None:
        self._sources = sources_of(contents.tables)
        self._logical = sources_of(contents.logical)
        self._release = weakref.finalize(self, resources.close)
        self.path = path
        self.format = contents.format
        self.detected = contents.detected
        self.left_out = tuple(contents.left_out)
        self.channels = tuple(table.columns[index].channel for table, index in self._sources)

    def __repr__(self) -> str:
        names = [channel.name for channel in self.channels]
        return f"Recording(path={self.path!r}, format={self.format!r}, channels={names})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the file and remove any temporary files. Closing twice does no harm."""
        self._release()

    def blocks(
        self,
        channels: ChannelChoice = None,
        *,
        size: int = _BLOCK_SIZE,
        start: float | None = None,
        stop: float | None = None,
    ) -> Iterator[NDArray[np.float64]]:
        """Yield new arrays of shape (samples, channels), in each channel's unit.

        Args:
            channels: Names, or numbers from 1, of channels of one length and rate; all by default.
            size: Samples per channel in every block but the last.
            start: Where to begin, in seconds from the first sample.
            stop: Where to end, in seconds from the first sample.

        Returns:
            An iterator over float64 arrays. Only one block is in memory at a time.

        Example:
            >>> np.savez("drill.npz", x=np.arange(8.0) % 3, fs=4)
            >>> [block.shape for block in vs.open("drill.npz").blocks(size=5)]
            [(5, 1), (3, 1)]
        """
        if operator.index(size) < 1:
            raise ValueError(f"size must be at least 1, got {size}")
        table = side_by_side(self._select(channels))
        return self._blocks(table, *sample_range(table.columns[0].channel, start, stop), size)

    def read(
        self,
        channels: ChannelChoice = None,
        *,
        start: float | None = None,
        stop: float | None = None,
    ) -> NDArray[np.float64]:
        """Load samples into memory, in each channel's unit.

        Args:
            channels: Names, or numbers from 1, of channels of one length and rate; all by default.
            start: Where to begin, in seconds from the first sample.
            stop: Where to end, in seconds from the first sample.

        Returns:
            A float64 array of shape (samples, channels).

        Example:
            >>> np.savez("drill.npz", x=np.arange(8.0) % 3, fs=4)
            >>> vs.open("drill.npz").read("x", start=1)[:, 0]
            array([1., 2., 0., 1.])
        """
        table = side_by_side(self._select(channels))
        first, last = sample_range(table.columns[0].channel, start, stop)
        count = len(table.columns)
        size = _VALUES_PER_READ // min(count, _VALUES_PER_READ)
        samples = np.empty((last - first, count))
        for number, chunk in enumerate(table.chunks(range(count), first, last, size)):
            _decode(table, chunk, samples[number * size : (number + 1) * size])
        return samples

    def _blocks(
        self, table: Table, first: int, last: int, size: int
    ) -> Iterator[NDArray[np.float64]]:
        # A method, so that the iterator keeps the recording from being collected and closed.
        for chunk in table.chunks(range(len(table.columns)), first, last, size):
            yield _decode(table, chunk, np.empty((len(chunk[0]), len(chunk))))

    def _select(self, channels: ChannelChoice) -> list[ColumnRef]:
        """The table and column of each chosen channel, in the order asked."""
        if channels is None:
            return list(self._sources)
        several = isinstance(channels, Iterable) and not isinstance(channels, str | bytes)
        keys: list[object] = list(channels) if several else [channels]  # type: ignore[arg-type]
        if not keys:
            raise ValueError("expected at least one channel, got none")
        names = [channel.name for channel in self.channels]
        stated = (table.columns[index].alias for table, index in self._sources)
        taken: set[str] = set()
        aliases = [
            unique_name(name if alias is None else alias, taken)
            for name, alias in zip(names, stated, strict=True)
        ]
        logical = [table.columns[index].channel.name for table, index in self._logical]

        def find(key: object) -> ColumnRef:
            try:
                return self._sources[find_name(key, names, f"{self.path}: no channel", aliases)]
            except ValueError as error:
                if isinstance(key, str) and not key.isdecimal():
                    with suppress(ValueError):
                        return self._logical[find_name(key, logical, "")]
                also = f"; and the logical {named(logical)}" * bool(logical)
                raise ValueError(f"{error}{also}") from None

        return [find(key) for key in keys]


def side_by_side(sources: list[ColumnRef]) -> Table:
    """One table of the given columns, which must agree in length and rate.

    Of a write that was cut short, it has the samples that all of them got.
    """
    columns = [table.columns[index] for table, index in sources]
    shortest = min(column.channel.samples for column in columns)
    for place, column in enumerate(columns):
        if 0 < column.channel.samples - shortest <= column.unfinished:
            columns[place] = replace(column, channel=replace(column.channel, samples=shortest))
    table = SideBySide(sources, columns)
    first = table.columns[0].channel
    for other in (column.channel for column in table.columns):
        if (other.samples, other.sample_rate) != (first.samples, first.sample_rate):
            raise ValueError(
                "channels read together must have one length and rate, "
                f"but {_extent(first)} and {_extent(other)}; choose channels that agree"
            )
    return table


def _extent(channel: Channel) -> str:
    rate = "an unknown rate" if channel.sample_rate is None else f"{channel.sample_rate:.9g} Hz"
    return f"{channel.name!r} has {channel.samples} samples at {rate}"


def sample_range(channel: Channel, start: float | None, stop: float | None) -> tuple[int, int]:
    """The samples nearest to `start` and `stop` seconds; `stop` is clipped to the end."""
    if start is None and stop is None:
        return 0, channel.samples
    rate = channel.sample_rate
    if rate is None:
        raise ValueError(
            f"start and stop are in seconds, but {channel.name!r} has no sample rate: "
            "give sample_rate (--sample-rate)"
        )
    start = 0.0 if start is None else float(start)
    stop = math.inf if stop is None else float(stop)
    for name, seconds in (("start", start), ("stop", stop)):
        if not seconds >= 0:
            raise ValueError(f"{name} must be 0 seconds or more, got {seconds}")
    first, last = (round(min(seconds * rate, channel.samples)) for seconds in (start, stop))
    if first >= last:
        end = "the end" if stop == math.inf else f"stop ({stop:g} s)"
        raise ValueError(
            f"no samples between start ({start:g} s) and {end}: "
            f"{channel.name!r} lasts {channel.duration:g} s"
        )
    return first, last


def _decode(table: Table, chunk: Chunk, out: NDArray[np.float64]) -> NDArray[np.float64]:
    for index, (stored, column) in enumerate(zip(chunk, table.columns, strict=True)):
        decode_into(out[:, index], stored, column.gain)
    return out
