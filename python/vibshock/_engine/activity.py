"""The vibration level in each 20 ms of a source, gathered during any pass over it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock import _core
from vibshock._base.results import Floats
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Chunk
from vibshock._engine.spans import NO_SPANS, frames_before
from vibshock._engine.spans import Spans as Spans

INTERVAL = 0.02  # s; a swinging arm hardly moves in it, while a tool goes through a cycle or more
_REPEATED = 0.5  # s, of the activity beside an excluded stretch, which stands in for its own
_SHORT = 1 << 19  # frames
_SHORTEST_SUBSAMPLED = 64  # frames of an interval


class Activity(NamedTuple):
    """A value per interval of `length` frames. The last interval may be shorter."""

    sample_rate: float
    frames: int
    length: int
    level: Floats  # the root of the channels' summed variances, each about the interval's own mean
    drift: Floats  # how far the means have moved since the interval before
    mean: Floats  # of a gate, and otherwise empty
    look_closer: "Callable[[int, int], Activity] | None" = None  # at some frames of a subsample
    excluded: Spans = NO_SPANS  # in frames

    def intervals_in(self, seconds: float) -> float:
        return seconds * self.sample_rate / self.length

    def share_of_energy(self, intervals: NDArray[np.bool_] | slice) -> float:
        """Of the vibration, which leaves out gravity and slow movement."""
        power = np.square(self.level / (self.level.max() or 1.0))
        power[self._missing()] = 0
        return float(power[intervals].sum() / (power.sum() or 1.0))

    def share_of_time(self, spans: Spans) -> float:
        """Of what is not excluded."""
        counted = np.diff(spans - frames_before(self.excluded, spans)).sum()
        return float(counted / max(self.frames - np.diff(self.excluded).sum(), 1))

    def excluding(self, excluded: Spans) -> "Activity":
        """Each half of an excluded stretch repeats what lies beside it, and so is no pause."""
        own = self._replace(excluded=excluded)
        is_missing = own._missing()
        if not is_missing.any() or is_missing.all():
            return own
        known, missing = np.flatnonzero(~is_missing), np.flatnonzero(is_missing)
        after = np.searchsorted(known, missing)
        edges = np.concatenate([[-(2**62)], known, [2**62]])
        since, until = missing - edges[after] - 1, edges[after + 1] - missing - 1
        reach = max(round(self.intervals_in(_REPEATED)), 1)
        places = np.where(since <= until, after - 1 - since % reach, after + until % reach)
        taken = np.arange(self.level.size)
        taken[missing] = known[places.clip(0, known.size - 1)]
        mean = self.mean[taken] if self.mean.size else self.mean
        return own._replace(level=self.level[taken], drift=self.drift[taken], mean=mean)

    def _missing(self) -> NDArray[np.bool_]:
        """The intervals that have under half of their frames."""
        if not len(self.excluded):
            return np.zeros(self.level.size, bool)
        edges = np.minimum(np.arange(self.level.size + 1) * self.length, self.frames)
        return np.asarray(2 * np.diff(frames_before(self.excluded, edges)) > np.diff(edges))


def interval_frames(sample_rate: float, frames: int) -> int:
    return max(round(min(INTERVAL * sample_rate, frames)), 2)


class ActivityMeter:
    """A consumer. With `may_subsample`, it looks at only a few samples of a long source."""

    def __init__(
        self,
        passes: Passes,
        sample_rate: float,
        channels: Sequence[int] | None = None,
        *,
        may_subsample: bool = False,
        is_gate: bool = False,
    ) -> None:
        source = passes.source
        gains = np.array(source.gains or [1.0] * source.channels)
        if channels is not None:
            gains[np.setdiff1d(range(source.channels), channels)] = 0
        self._passes, self._rate, self._channels = passes, sample_rate, channels
        self._length = interval_frames(sample_rate, passes.frames)
        self._subsamples = (
            may_subsample and passes.frames > _SHORT and self._length >= _SHORTEST_SUBSAMPLED
        )
        self._length *= 3 if self._subsamples else 1
        omit = passes.settings.omit or may_subsample  # the analysis names the first bad sample
        self._meter = _core.Activity(self._length, gains.tolist(), self._subsamples, omit)
        self._columns = np.empty((2 + is_gate, -(-passes.frames // self._length)))
        self._filled = 0

    def add(self, chunk: Chunk, threads: int, /) -> None:
        self._keep(self._meter.add(chunk, threads))

    def observe(self, chunk: Chunk, position: int, threads: int, /) -> None:
        self.add(chunk, threads)

    def _keep(self, rows: Floats) -> None:
        self._columns[:, self._filled : self._filled + len(rows)] = rows.T[: len(self._columns)]
        self._filled += len(rows)

    def activity(self) -> Activity:
        """Once the pass is over."""
        if self._filled < self._columns.shape[1]:
            self._keep(self._meter.close())
        level, drift = self._columns[:2]
        mean = self._columns[2:].ravel()
        found = Activity(self._rate, self._passes.frames, self._length, level, drift, mean)
        found = found.excluding(self._passes.excluded)
        return (
            found._replace(drift=drift / 3, look_closer=self._of_part)
            if self._subsamples
            else found
        )

    def _of_part(self, start: int, frames: int) -> Activity:
        return activity_of(self._passes.part(start, frames), self._rate, self._channels)


def activity_of(
    passes: Passes,
    sample_rate: float,
    channels: Sequence[int] | None = None,
    *,
    is_gate: bool = False,
) -> Activity:
    """From a pass of its own."""
    meter = ActivityMeter(passes, sample_rate, channels, is_gate=is_gate)
    passes.run([meter])
    return meter.activity()
