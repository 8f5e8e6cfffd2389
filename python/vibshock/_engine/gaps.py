"""Gaps in a signal: samples that are not finite, and stretches that the user excludes.

An excluded stretch reads as NaN, so whatever can omit samples can exclude them. Ahead of a filter
a gap is filled, and behind it the same frames are NaN again.
"""

from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence, Sized
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock import _core
from vibshock._base.checks import number
from vibshock._base.errors import NonFiniteSample, warn
from vibshock._base.options import Exclude
from vibshock._base.results import Floats
from vibshock._engine.feeds import bare_feed
from vibshock._engine.sources import Chunk, Source, chunk_frames, frames_of
from vibshock._engine.spans import NO_SPANS, Spans, covered, overlapping, runs_of, union
from vibshock._filters.weighting import NO_FILTER, Filter

_LONGEST_MEMORY = 1 << 20  # frames
_MOST_TIMES = 8
_MOST_NOTES = 1000


def float_rows(chunk: Chunk, out: Floats | None = None) -> Floats:
    """A copy of the stored values, with a row per channel."""
    frames = chunk[0].shape[-1]
    if out is None:
        out = np.empty((sum(array.size for array in chunk) // frames, frames))
    bare_feed(NO_FILTER, len(out)).render(chunk, 1, out)
    return out


def first_gap(chunk: Chunk) -> tuple[int, int] | None:
    """The channel and the index of the first sample that is not finite."""
    if all(array.dtype.kind != "f" for array in chunk):
        return None
    return _core.first_non_finite(chunk)


def _in_steps(chunk: Chunk, channels: int) -> Iterator[Chunk]:
    """Short enough to be copied as float64."""
    step = chunk_frames(8 * channels)
    return (frames_of(chunk, first, first + step) for first in range(0, chunk[0].shape[-1], step))


def excluded_spans(
    exclude: Exclude, sample_rate: float | None, frames: int, duration: float = 0
) -> Spans:
    """From times in any order, which may overlap each other and the ends of the signal.

    `duration` is that of the recording, where other channels may last longer.
    """
    if hasattr(exclude, "active_time") and hasattr(exclude, "start") and hasattr(exclude, "stop"):
        exclude = zip(exclude.start, exclude.stop, strict=True)  # a result of find_operations
    is_list = isinstance(exclude, Iterable) and not isinstance(exclude, str | bytes)
    spans = []
    for given in exclude if is_list else [exclude]:
        if isinstance(given, str | bytes) or not isinstance(given, Sized) or len(given) != 2:
            raise ValueError(
                "exclude needs a list of (start, stop) in seconds, such as [(3.9, 4.1)], but "
                f"holds {given!r}"
            )
        if sample_rate is None:
            raise ValueError(
                "exclude is in seconds and needs a rate: give sample_rate (--sample-rate)"
            )
        start, stop = (number("an excluded time", time) for time in given)
        subject = f"the excluded time from {start:.10g} to {stop:.10g} s"
        if not start < stop:
            raise ValueError(f"{subject} must start before it stops")
        duration = max(duration, frames / sample_rate)
        if stop <= 0 or start >= duration:
            raise ValueError(f"{subject} lies outside the recording, which lasts {duration:.10g} s")
        first = round(max(start, 0) * sample_rate)
        spans.append([first, max(round(min(stop * sample_rate, frames)), first + 1)])
    excluded = overlapping(union([np.array(spans, np.int64).reshape(-1, 2)]), 0, frames)
    if excluded.tolist() == [[0, frames]]:
        raise ValueError("exclude leaves nothing of the recording")
    return excluded


class Excluding(Source):
    """A source whose excluded frames are NaN. Unless it may `omit` them, it refuses any others."""

    def __init__(self, source: Source, excluded: Spans, *, omit: bool) -> None:
        self._source, self._omit, self.excluded = source, omit, excluded
        self.frames, self.shape, self.axis = source.frames, source.shape, source.axis
        self.gains, self.full_scales = source.gains, source.full_scales

    def locate(self, channel: int, index: int) -> str:
        return self._source.locate(channel, index)

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        for chunk in self._source.chunks(start, stop):
            for part in _in_steps(chunk, self.channels):
                try:
                    yield blanked(part, start, self.excluded, omit=self._omit)
                except NonFiniteSample as error:
                    raise self._source.refusal(error) from None
                start += part[0].shape[-1]


def blanked(chunk: Chunk, position: int, excluded: Spans, *, omit: bool) -> Chunk:
    """The chunk that begins at `position`, with NaN in its excluded frames."""
    frames = chunk[0].shape[-1]
    inside = overlapping(excluded, position, position + frames) - position
    if len(inside):
        chunk, is_excluded = [rows := float_rows(chunk)], covered(inside, frames)
        np.copyto(rows, 0, where=is_excluded)
    if not omit and (found := first_gap(chunk)):
        raise NonFiniteSample(found[0], position + found[1])
    if len(inside):
        np.copyto(rows, np.nan, where=is_excluded)
    return chunk


class Filled(np.ndarray[Any, Any]):
    """Follows the arrays of a chunk that has gaps: its rows as a filter is to get them."""

    fills_gaps = True  # by which the core knows it


def as_stored(chunk: Chunk) -> Chunk:
    return chunk[:-1] if isinstance(chunk[-1], Filled) else chunk


def as_filled(chunk: Chunk) -> Chunk:
    return [np.asarray(chunk[-1])] if isinstance(chunk[-1], Filled) else chunk


class Bridging(NamedTuple):
    """How gaps are filled, in frames."""

    context: int  # on either side of a gap, from which the signal is continued into it
    memory: int  # of the filters

    @classmethod
    def of(cls, filters: Iterable[Filter]) -> "Bridging":
        pairs = [(filter.lead_in, bare_feed(filter).memory) for filter in filters]
        return cls(1, 0).joined(*map(max, zip(*pairs, strict=True)))

    def joined(self, context: int, memory: int) -> "Bridging":
        return Bridging(max(self.context, context), max(self.memory, min(memory, _LONGEST_MEMORY)))

    @property
    def reach(self) -> int:
        """What fills a place depends on no frame that is further from it."""
        return self.context + 2 * self.memory

    def fill(self, rows: Floats, start: int, stop: int) -> Floats:
        """The columns from `start` to `stop` without gaps."""
        filled = np.empty((len(rows), stop - start))
        _core.bridge_gaps(rows, start, filled, *self)
        return filled

    def chunk(self, rows: Floats, start: int, stop: int) -> Chunk:
        return [rows[:, start:stop], self.fill(rows, start, stop).view(Filled)]


class GapLog:
    """Where each channel's samples are missing. Frames may be noted more than once."""

    def __init__(self, excluded: Spans = NO_SPANS) -> None:
        self._excluded = excluded
        self._noted: dict[int, list[Spans]] = {}  # by channel

    def note(self, rows: NDArray[Any], position: int) -> None:
        frames = rows.shape[1]
        inside = overlapping(self._excluded, position, position + frames) - position
        is_missing = ~(np.isfinite(rows) | covered(inside, frames))
        for channel in np.flatnonzero(is_missing.any(axis=1)).tolist():
            self._noted.setdefault(channel, []).append(runs_of(is_missing[channel]) + position)

    def merge(self, other: "GapLog") -> None:
        for channel, noted in other._noted.items():
            self._noted.setdefault(channel, []).extend(noted)

    def report(
        self, rate: float, names: Sequence[str | None] | None, within: Sequence[int] | None = None
    ) -> None:
        """Warns of the time lost `within` a start and a stop.

        Without `names`, channels go by their index. A single signal's name is None.
        """
        gaps = {channel: union(self._noted[channel]) for channel in sorted(self._noted)}
        for channel, spans in gaps.items():
            if len(spans := overlapping(spans, *within) if within else spans):
                _warn_of_gaps(spans / rate, channel if names is None else names[channel])


def _warn_of_gaps(times: Floats, channel: str | int | None) -> None:
    name = f"channel {channel}" if isinstance(channel, int) else repr(channel)
    lost = float(np.diff(times).sum())
    size = f"{lost:.3g} s" if lost >= 1 else f"{1000 * lost:.3g} ms"
    where = f"at {times[0, 0]:.3f} s"
    if len(times) > 1:
        where = f"in {len(times):,} gaps from {times[0, 0]:.3f} to {times[-1, 1]:.3f} s"
    firsts = np.sort(np.argsort(times[:-1, 1] - times[1:, 0])[: _MOST_TIMES - 1]) + 1
    starts, stops = times[np.append(0, firsts), 0], times[np.append(firsts, 0) - 1, 1]
    warn(
        f"{'the signal' if channel is None else name} lacks {size} {where}: the filter bridges "
        "that time, and the results leave it out",
        "gap",
        channel=channel,
        times=list(zip(starts.tolist(), stops.tolist(), strict=True)),
        _all_times=times,
    )


class Gaps(GapLog):
    """Reads a source. Once it is told how, it fills the gaps that it meets, and notes them."""

    def __init__(self, source: Source) -> None:
        super().__init__(source.excluded)
        self._source = source
        self._searched = 0, 0
        self.bridging: Bridging | None = None

    def bridge(self, context: int, memory: int) -> None:
        self.bridging = (self.bridging or Bridging(1, 0)).joined(context, memory)

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        if self.bridging is None:
            return self._source.chunks(start, stop)
        return self._bridged(self.bridging, start, stop)

    def missing(self, start: int, stop: int) -> Spans:
        """Where any channel has a gap or is excluded, from a pass of its own the first time."""
        if self._searched != (start, stop):
            position = start
            for chunk in self._source.chunks(start, stop):
                for part in _in_steps(chunk, self._source.channels):
                    if first_gap(part):
                        self.note(float_rows(part), position)
                    position += part[0].shape[-1]
            self._searched = start, stop
        noted = (spans for own in self._noted.values() for spans in own)
        return overlapping(union([self._excluded, *noted]), start, stop)

    def _bridged(self, bridging: Bridging, start: int, stop: int) -> Iterator[Chunk]:
        while start < stop:
            start, frames = yield from self._up_to_gap(start, stop)
            if not frames:
                return
            for margin in (2 * bridging.context, bridging.context + bridging.reach):
                first = max(start - margin, 0)
                rows = self._rows(first, min(start + frames + margin, self._source.frames))
                begin, end = start - first, start - first + frames
                sides = (
                    rows[:, :begin][:, -bridging.context :],
                    rows[:, end:][:, : bridging.context],
                )
                if all(not side.size or np.isfinite(side).any(axis=1).all() for side in sides):
                    break
            self.note(rows[:, begin:end], start)
            yield bridging.chunk(rows, begin, end)
            start += frames

    def _up_to_gap(self, start: int, stop: int) -> Generator[Chunk, None, tuple[int, int]]:
        """Returns the start and the length of the next piece with a gap. Its surroundings are
        read once this reading has ended, since a source may serve only one at a time."""
        for chunk in self._source.chunks(start, stop):
            found = first_gap(chunk)
            clean = start + (found[1] if found else chunk[0].shape[-1])
            for part in _in_steps(chunk, self._source.channels) if found else [chunk]:
                frames = part[0].shape[-1]
                if start + frames > clean:
                    return start, frames
                yield part
                start += frames
        return start, 0

    def _rows(self, start: int, stop: int) -> Floats:
        rows, done = np.empty((self._source.channels, stop - start)), 0
        for chunk in self._source.chunks(start, stop):
            done += float_rows(chunk, rows[:, done : done + chunk[0].shape[-1]]).shape[1]
        return rows[:, :done]  # a pipe may end early


class LiveGaps(GapLog):
    """Fills the gaps of a stream. It holds frames back until it knows what follows a gap."""

    def __init__(self, bridging: Bridging, rate: float) -> None:
        super().__init__()
        self._bridging, self._rate = bridging, rate
        self._blocks: deque[Floats] = deque()  # those held back, and those in reach before them
        self._first = self._done = self._end = 0  # positions
        self._gap_stop = -bridging.context

    def anew(self) -> "LiveGaps":
        return LiveGaps(self._bridging, self._rate)

    def dump(self) -> tuple[Any, ...]:
        """Users keep this in pickles: a change needs a new format version."""
        places = self._first, self._done, self._end, self._gap_stop
        noted = {channel: list(own) for channel, own in self._noted.items()}
        return tuple(self._bridging), self._rate, list(self._blocks), places, noted

    @classmethod
    def load(cls, stored: tuple[Any, ...]) -> "LiveGaps":
        bridging, rate, blocks, places, noted = stored
        gaps = cls(Bridging(*bridging), rate)
        gaps._blocks, gaps._noted = deque(blocks), noted
        gaps._first, gaps._done, gaps._end, gaps._gap_stop = places
        return gaps

    def report_ended(self, *, is_single: bool) -> None:
        """A long gap, or many in a row, would otherwise give a warning for each piece."""
        if self._done == self._end or any(len(own) > _MOST_NOTES for own in self._noted.values()):
            self.report(self._rate, [None] if is_single else None)
            self._noted = {}

    def push(self, chunk: Chunk) -> list[Chunk]:
        """What is ready."""
        if not chunk[0].size:
            return []
        context, reach = self._bridging.context, self._bridging.reach
        self._blocks.append(rows := float_rows(chunk))
        if (missing := np.flatnonzero(~np.isfinite(rows).all(axis=0))).size:
            self._gap_stop = self._end + int(missing[-1]) + 1
        self._end += rows.shape[1]
        if self._end - self._gap_stop >= context:
            return self.flush()
        # Each release joins all that is held, so gaps that follow closely are released in bulk.
        return self._release(self._end - reach) if self._end - self._done > reach + context else []

    def flush(self) -> list[Chunk]:
        return self._release(self._end) if self._done < self._end else []

    def _release(self, stop: int) -> list[Chunk]:
        if self._gap_stop <= self._done == self._end - self._blocks[-1].shape[1]:
            chunk = [self._blocks[-1]]
        else:
            rows = np.concatenate(self._blocks, axis=1)
            chunk = self._bridging.chunk(rows, self._done - self._first, stop - self._first)
            self.note(chunk[0], self._done)
        self._done = stop
        while self._first + self._blocks[0].shape[1] <= stop - self._bridging.reach:
            self._first += self._blocks.popleft().shape[1]
        if (spare := stop - self._bridging.reach - self._first) > self._bridging.reach:
            self._blocks[0], self._first = self._blocks[0][:, spare:].copy(), self._first + spare
        return [chunk]
