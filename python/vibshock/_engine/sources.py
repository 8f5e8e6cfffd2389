"""Where samples come from. A source yields chunks for the core, as often as it is asked."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._engine.spans import NO_SPANS, Spans

Chunk: TypeAlias = list[NDArray[Any]]
"""Arrays whose last axis is time and whose other axes count channels."""

FILTER_BLOCK = 2048  # frames; the core rounds a shorter last block of a filter differently
_CHUNK_BYTES = 12 << 20


def chunk_frames(frame_bytes: int) -> int:
    """A whole number of the core's tasks if possible, which gives the same bits as one array."""
    tasks = _CHUNK_BYTES // (frame_bytes * _core.TASK_FRAMES)
    if frame_bytes * _core.TASK_FRAMES > 2 * _CHUNK_BYTES:
        # A power of two keeps in step with the core's blocks, so that a filter can resume.
        return 1 << max(_CHUNK_BYTES // frame_bytes, 1).bit_length() - 1
    return max(tasks - tasks % 2, 1) * _core.TASK_FRAMES


def frames_of(chunk: Chunk, start: int, stop: int | None = None) -> Chunk:
    return [array[..., start:stop] for array in chunk]


class Source(ABC):
    """Channels of one length."""

    frames: int
    shape: tuple[int, ...] = ()  # of the channels; empty for a single signal
    axis = 0  # where time lay among the input's dimensions
    gains: Sequence[float] = ()  # from stored values to the unit
    full_scales: Sequence[float] = ()
    seeks_cheaply = False  # a few thousand frames from anywhere cost little more than their bytes
    excluded: Spans = NO_SPANS  # frames that read as NaN because the user leaves them out

    @property
    def channels(self) -> int:
        return math.prod(self.shape)

    @abstractmethod
    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        """The frames from `start` to `stop`. A chunk may be overwritten by the next."""

    def apart(self) -> Iterator["Source"] | None:
        """A source per channel, where reading them one by one costs no more than together."""
        return None

    def locate(self, channel: int, index: int) -> str:
        """Names a sample as its user knows it."""
        if not self.shape:
            return f"the sample at index {index}"
        position: list[int] = []
        for size in reversed(self.shape):
            channel, within = divmod(channel, size)
            position.insert(0, within)
        position.insert(self.axis, index)
        return f"the sample at index {tuple(position)}"

    def refusal(self, error: NonFiniteSample, *, omit: bool = False, start: int = 0) -> ValueError:
        """The error for the user, from the core's error on the frames from `start`."""
        channel, index = error.args
        cure = (
            "this filter cannot bridge a gap: fill it, or analyse the parts around it"
            if omit
            else 'nan_policy="omit" (--nan-policy omit) leaves such samples out'
        )
        return ValueError(f"{self.locate(channel, start + index)} is NaN or infinite; {cure}")


class ArraySource(Source):
    """An array in memory, with time on its last axis."""

    def __init__(self, array: NDArray[Any], axis: int = 0) -> None:
        self.array = array
        self.frames = array.shape[-1]
        self.shape = array.shape[:-1]
        self.axis = axis

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        yield [self.array[..., start:stop]]

    def apart(self) -> Iterator[Source]:
        return (ArraySource(self.array[index]) for index in np.ndindex(self.shape))


class LazySource(Source):
    """Anything that gives an array, time last, for a slice of time."""

    def __init__(
        self, read: Callable[[slice], NDArray[Any]], shape: Sequence[int], axis: int, data: Any
    ) -> None:
        self._read = read
        self.data = data
        self.frames = shape[axis]
        self.shape = (*shape[:axis], *shape[axis + 1 :])
        self.axis = axis

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        step = chunk_frames(8 * self.channels)
        for first in range(start, stop, step):
            last = min(first + step, stop)
            array = self._read(slice(first, last))
            if array.shape != (*self.shape, last - first):
                raise ValueError("the input is ragged, or changed its shape during the analysis")
            yield [array]


class DaskSource(LazySource):
    """A lazy array whose chunks can be worked on where they lie."""
