"""Raw interleaved samples from a stream that can be read only once."""

import io
from collections.abc import Iterator, Sequence
from contextlib import ExitStack

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._recording import Recording
from vibshock.io._table import Channel, Chunk, Column, Contents, Table
from vibshock.io.formats.raw import stored_form

ENDLESS = 2**62
_READ_BYTES = 1 << 20


class Pipe(Table):
    """Unlike other tables, it yields what has come, and may end before `stop`.

    Frames can be asked for again until more have to be read.
    """

    def __init__(self, stream: io.BufferedIOBase, options: ReadOptions) -> None:
        self._dtype, full_scale = stored_form(options.dtype)
        self.columns = [
            Column(
                channel=Channel(
                    name=f"ch{n + 1}", samples=ENDLESS, sample_rate=options.sample_rate
                ),
                full_scale=full_scale,
            )
            for n in range(options.channel_count or 1)
        ]
        self._stream = stream
        self._step = len(self.columns) * self._dtype.itemsize
        self._held = b""
        self._origin = -options.offset  # of the held bytes, from the first sample
        self._has_ended = False
        self.kept = 0  # frames before the last request, which can still be asked for

    def recording(self) -> Recording:
        return Recording("-", Contents("raw", [self]), ExitStack())

    def hold(self, start: int, count: int) -> int:
        """Waits for `count` frames from `start`, and returns how many of them there are or more."""
        first = start * self._step
        while not self._has_ended and self._origin + len(self._held) < first + count * self._step:
            spent = min(max(first - self.kept * self._step - self._origin, 0), len(self._held))
            more = self._stream.read1(_READ_BYTES)
            self._held, self._origin = self._held[spent:] + more, self._origin + spent
            self._has_ended = not more
            if not more and (spare := max(self._origin + len(self._held), 0) % self._step):
                warn(
                    f"the last {spare} bytes are not a whole frame of {self._step} and are left "
                    "out; check --dtype, --channel-count and --offset",
                    "incomplete",
                )
        return max(self._origin + len(self._held) - first, 0) // self._step

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        while start < stop and (count := min(self.hold(start, 1), stop - start)):
            at, size = start * self._step - self._origin, self._dtype.itemsize
            yield [
                np.ndarray(count, self._dtype, self._held, at + column * size, (self._step,))
                for column in columns
            ]
            start += count
