"""enDAQ's IDE files. idelib loads the stored samples whole, and calibrates them by the piece."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import require, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Chunk, Contents
from vibshock.io._warnings import library_notes
from vibshock.io.formats.windowed import WindowedTable, add_column
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog

_PIECE = 1 << 18
_STEADY = 0.5  # steps may differ by this part of a step, since only blocks have time stamps


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    importer = _library()
    with library_notes("idelib") as notes:
        recording = importer.openFile(resources.enter_context(path.open("rb")), quiet=True)
        importer.readData(recording)
        if recording.fileDamaged:
            notes.clear()
    catalog, lock, is_whole = Catalog(), Lock(), not recording.fileDamaged
    sensors = [sensor for sensor in recording.channels.values() if len(sensor.getSession())]
    uses = Counter(sensor.name for sensor in sensors)
    # Acceleration comes first, so that it is channel 1 whatever else was recorded.
    for sensor in sorted(sensors, key=lambda one: not _is_accelerometer(one)):
        group = sensor.name if uses[sensor.name] == 1 else f"{sensor.name} {sensor.id}"
        events = sensor.getSession()
        samples = _Samples(events)
        rate = samples.steady_rate()
        is_whole &= samples.count == len(events)
        table = WindowedTable(len(sensor.subchannels) + 1, samples.count, samples.read, lock)
        if rate:
            catalog.add_fact((group,), "mean sample rate", rate)
        else:
            add_column(catalog, (group, "time"), (table, 0), "us", is_clock=True)
        for index, axis in enumerate(sensor.subchannels, 1):
            add_column(catalog, (group, axis.name), (table, index), axis.units[1])
    if not is_whole:
        warn("the file is cut short or damaged; it is read as far as it is whole", "incomplete")
    return contents_of("enDAQ IDE", catalog, options, short_names=True)


def _library() -> Any:
    """Importing idelib sets up the root logger, which is the user's to do."""
    handlers = list(logging.root.handlers)
    try:
        return require("idelib.importer", extra="endaq", purpose="Reading enDAQ IDE files")
    finally:
        logging.root.handlers[:] = handlers


def _is_accelerometer(sensor: Any) -> bool:
    return any(axis.units[0] == "Acceleration" for axis in sensor.subchannels)


class _Samples:
    """Those of one sensor. idelib would make the times of the whole file for every slice."""

    def __init__(self, events: Any) -> None:
        self._events, blocks = events, events._data
        sizes = np.array([block.numSamples for block in blocks])
        self._firsts = np.cumsum(sizes) - sizes
        self._starts, ends = np.array([(one.startTime, one.endTime) for one in blocks], float).T
        self._steps = (ends - self._starts) / np.maximum(sizes - 1, 1)
        # A block that was cut short still states its whole length.
        self.count = min(len(events), sum(len(block.payload) for block in blocks))

    def steady_rate(self) -> float | None:
        """There is none across gaps."""
        span, least, most = 0.0, math.inf, 0.0
        for start in range(0, self.count, _PIECE):
            steps = np.diff(self._times(start, min(start + _PIECE + 1, self.count)))
            span += float(steps.sum())
            least, most = steps.min(initial=least), steps.max(initial=most)
        usual = span / max(self.count - 1, 1)
        is_steady = usual > 0 and max(most - usual, usual - least) < _STEADY * usual
        return 1e6 / usual if is_steady else None

    def read(self, columns: Sequence[int], start: int, stop: int) -> Chunk:
        """Column 0 is the time, in µs."""
        values = np.asarray(self._events.arrayValues(start, stop) if any(columns) else ())
        return [values[column - 1] if column else self._times(start, stop) for column in columns]

    def _times(self, start: int, stop: int) -> NDArray[np.float64]:
        places = np.arange(start, stop)
        block = np.searchsorted(self._firsts, places, "right") - 1
        return np.asarray((places - self._firsts[block]) * self._steps[block] + self._starts[block])
