"""Where the values of a TDMS channel lie, in a size that does not grow with a steady stream."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock.io.formats.binary import Stream, fill

_FAR_BYTES = 1 << 15  # writes with this much unwanted between them are read one by one
_BATCH_BYTES = 1 << 20  # the others are read this much at a time
_NEAR_BYTES = 1 << 12  # a gap that costs less to read than to skip
_LONGEST_READ = 8 << 20


class Run(NamedTuple):
    """`writes` times `values` values. The other fields are in bytes."""

    offset: int
    values: int
    step: int  # from one value to the next
    writes: int
    period: int  # from one write to the next
    big_endian: int


_FIELDS = len(Run._fields)


class Runs:
    """All the runs of one kind of stored value, in order."""

    def __init__(self) -> None:
        self.samples = 0
        self.widest_step = 1
        self._starts = array("q")  # the first sample of each run
        self._fields = array("q")

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: int) -> Run:
        return Run._make(self._fields[index * _FIELDS : (index + 1) * _FIELDS])

    @property
    def last_offset(self) -> int:
        """Where the last write begins."""
        run = self[len(self) - 1]
        return run.offset + (run.writes - 1) * run.period

    def add(self, run: Run) -> None:
        """As more writes of the last run, if they go on at its pace."""
        offset, values, step, writes, period, big_endian = run
        first, self.samples = self.samples, self.samples + values * writes
        if self._starts:
            last = self[len(self) - 1]
            pace = last.period if last.writes > 1 else offset - last.offset
            if (
                (last.values, last.step, last.big_endian) == (values, step, big_endian)
                and offset == last.offset + last.writes * pace
                and (writes == 1 or period == pace)
            ):
                self._fields[-3], self._fields[-2] = last.writes + writes, pace
                return
        self._starts.append(first)
        self._fields.extend(run)
        self.widest_step = max(self.widest_step, step)

    def samples_before(self, position: int) -> int:
        """How many lie before the segment at a position in the file."""
        index = bisect_left(range(len(self)), position, key=lambda n: self[n].offset) - 1
        if index < 0:
            return 0
        run = self[index]
        writes = -((run.offset - position) // run.period) if run.writes > 1 else 1
        return self._starts[index] + run.values * min(writes, run.writes)

    def within(self, start: int, stop: int, lanes: int) -> Iterator[Run]:
        """Runs of just these samples, each worth one read if so many like them are wanted."""
        index = bisect_right(self._starts, start) - 1
        while start < stop:
            offset, values, step, writes, period, big_endian = self[index]
            write, skip = divmod(start - self._starts[index], values)
            is_dense = writes > 1 and period - lanes * values * step < _FAR_BYTES
            batch = max(_BATCH_BYTES // period, 1) if is_dense else 1
            while write < writes and start < stop:
                count = min(values - skip, stop - start)
                whole = min(batch - write % batch, writes - write, (stop - start) // values)
                taken = whole if count == values else 1
                at = offset + write * period + skip * step
                yield Run(at, count, step, taken, period, big_endian)
                start, write, skip = start + count * taken, write + taken, 0
            index += 1


class _Copy(NamedTuple):
    start: int
    stop: int
    run: Run
    target: NDArray[Any]


def gather(file: Stream, wanted: Sequence[tuple[Runs, int, NDArray[Any]]]) -> None:
    """Fills each array with the samples from a start. Bytes that they share are read once."""
    copies = []
    for runs, start, samples in wanted:
        filled = 0
        for run in runs.within(start, start + len(samples), len(wanted)):
            target = samples[filled : filled + run.values * run.writes]
            last = run.offset + (run.writes - 1) * run.period + (run.values - 1) * run.step
            copies.append(_Copy(run.offset, last + samples.itemsize, run, target))
            filled += len(target)
    copies.sort(key=lambda copy: copy.start)
    for first, last, together in _neighbours(copies):
        data = fill(file, first, np.empty(last - first, np.uint8))
        for at, _, run, target in together:
            shape, strides = (run.writes, run.values), (run.period, run.step)
            dtype = _reversed(target.dtype) if run.big_endian else target.dtype
            target.reshape(shape)[...] = np.ndarray(shape, dtype, data, at - first, strides)


def _neighbours(copies: list[_Copy]) -> Iterator[tuple[int, int, list[_Copy]]]:
    together: list[_Copy] = []
    first = last = 0
    for copy in copies:
        near = copy.start <= last + _NEAR_BYTES and copy.stop - first <= _LONGEST_READ
        if together and not near:
            yield first, last, together
            together = []
        if not together:
            first, last = copy.start, copy.stop
        last = max(last, copy.stop)
        together.append(copy)
    if together:
        yield first, last, together


def _reversed(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type with its bytes in the other order, in which a time stamp's halves swap too."""
    swapped = dtype.newbyteorder()
    if swapped.names is None:
        return swapped
    formats = [swapped[name] for name in swapped.names]
    return np.dtype({"names": swapped.names, "formats": formats, "offsets": [8, 0]})
