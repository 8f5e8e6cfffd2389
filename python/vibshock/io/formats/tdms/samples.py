"""The samples of a TDMS file's channels, scaled by npTDMS."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock.io._read_ahead import Task
from vibshock.io._table import Channel, Column
from vibshock.io.formats.binary import unbuffered
from vibshock.io.formats.pieces import PIECE_BYTES, Piece, PiecewiseTable, cuts
from vibshock.io.formats.tdms.objects import Lane, Object
from vibshock.io.formats.tdms.parts import Scaled
from vibshock.io.formats.tdms.runs import gather

_TIME_STAMP = np.dtype([("second_fractions", "<u8"), ("seconds", "<i8")])
_LEAST_PIECE_FRAMES = 1 << 12


def stored_type(lane: Lane) -> np.dtype[Any]:
    """That of objects for texts."""
    if lane.kind.nptype is not None:
        native: np.dtype[Any] = np.dtype(lane.kind.nptype)
        return native.newbyteorder("<")
    return _TIME_STAMP if lane.kind.size else np.dtype(object)


class _Series(NamedTuple):
    channel: Object
    stretches: list[Scaled]


class ChannelsTable(PiecewiseTable):
    """Any channels of a file, of any lengths. Those that are asked for together share the reads."""

    def __init__(self, path: Path) -> None:
        self.columns: list[Column] = []
        self._opener = unbuffered(path)
        self._series: list[_Series] = []

    def add(self, channel: Object, stretches: list[Scaled]) -> int:
        """Makes a column of some of a channel's samples, and returns its index."""
        samples = stretches[-1].stop - stretches[0].start
        unfinished = channel.unfinished if stretches[-1].stop == channel.samples else 0
        self.columns.append(
            Column(channel=Channel(name="", samples=samples), unfinished=unfinished)
        )
        self._series.append(_Series(channel, stretches))
        return len(self._series) - 1

    def tasks(
        self, columns: Sequence[int], start: int, stop: int, frames: int
    ) -> Iterator[Task[Piece]]:
        wanted = [self._series[column] for column in columns]
        lanes = [lane for series in wanted for lane in series.channel.lanes.values()]
        widest = max(lane.runs.widest_step for lane in lanes)
        step = max(PIECE_BYTES // (8 * len(lanes)), _LEAST_PIECE_FRAMES)
        for first, last in cuts(start, stop, min(step, PIECE_BYTES // widest + 1)):
            yield Task(partial(self._read, wanted, first, last), 8 * len(lanes) * (last - first))

    def _read(self, wanted: list[_Series], start: int, stop: int) -> Piece:
        stored = []
        targets = []
        for channel, stretches in wanted:
            lanes = channel.lanes
            stored.append({key: np.empty(stop - start, stored_type(lanes[key])) for key in lanes})
            first = stretches[0].start + start
            targets += [(lanes[key].runs, first, stored[-1][key]) for key in lanes]
        with self._opener() as file:
            gather(file, targets)
        pairs = zip(wanted, stored, strict=True)
        return Piece(start, [_physical(series, values, start, stop) for series, values in pairs])


def _physical(
    series: _Series, stored: dict[int | None, NDArray[Any]], start: int, stop: int
) -> NDArray[Any]:
    from nptdms.base_segment import RawChannelDataChunk
    from nptdms.timestamp import TimestampArray

    channel, stretches = series
    for key, lane in channel.lanes.items():
        if stored[key].dtype == _TIME_STAMP:
            return np.asarray(TimestampArray(stored[key]).as_datetime64())
        if lane.bit is not None:
            stored[key] = stored[key] >> lane.bit & 1

    def scaled(scaling: Any, within: slice) -> NDArray[Any]:
        lanes = {key: values[within] for key, values in stored.items()}
        plain = lanes.pop(None, None)
        return np.asarray(scaling.scale(RawChannelDataChunk(plain, lanes)) if scaling else plain)

    if len(stretches) == 1:
        return scaled(stretches[0].scaling, slice(None))
    values = np.empty(stop - start)
    first = stretches[0].start + start
    index, filled = bisect_right(stretches, first, key=lambda stretch: stretch.stop), 0
    while filled < len(values):
        within = slice(filled, stretches[index].stop - first)
        values[within] = scaled(stretches[index].scaling, within)
        index, filled = index + 1, within.stop
    return values
