"""Spans of a source, cut out behind its filters and laid end to end.

The signals come as rows, filter by filter and output by output, in their unit. A filter runs
through the whole source, so the edge of a span makes no shock.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import compress
from typing import NamedTuple, TypeVar

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Floats
from vibshock._engine.feeds import bare_feed, make_feed
from vibshock._engine.passes import Passes
from vibshock._engine.sources import FILTER_BLOCK, Chunk, Source, frames_of
from vibshock._engine.spans import NO_SPANS, Spans, overlapping
from vibshock._filters.design import Band
from vibshock._filters.weighting import Filter

T = TypeVar("T")
R = TypeVar("R")

_PIECE_BYTES = 16 << 20
_WIDE = 20, 1000  # Hz


class _Piece(NamedTuple):
    """Frames that are cut in one go, and the feeds as they stood before them."""

    start: int
    stop: int
    feeds: list[_core.Feed]


class WholeEnergy:
    """An observer that takes the energy behind filters, so that a sweep may skip the pauses."""

    filters = True

    def __init__(self, passes: Passes, filters: Sequence[Filter]) -> None:
        self._passes = passes
        self._feeds = passes.with_settings(axes=True, vector=False).feeds(filters, per_window=True)
        self._norms = np.zeros((len(filters), passes.source.channels))
        self._norms[[not filter.sections or _is_wide(filter) for filter in filters]] = np.nan
        self._seen = 0
        passes.attach(self)

    def observe(self, chunk: Chunk, position: int, threads: int, /) -> None:
        self._seen += chunk[0].shape[-1]
        for norms, feed in zip(self._norms, self._feeds, strict=False):
            if not np.isnan(norms[0]):
                norms[:] = np.hypot(norms, _cut(self._passes, feed, chunk, NO_SPANS, np.empty(0)))

    def take(self) -> Floats | None:
        """The roots of the energies by filter and channel, if a whole pass has come by.

        They are NaN without a filter, and behind a wide band.
        """
        self._feeds = []
        return self._norms if self._seen == self._passes.frames else None


def _is_wide(filter: Filter) -> bool:
    """Whether it passes all of a tool's vibration, whose energy the activity tells as well."""
    band = filter.request[0] if filter.request and filter.quantity == "acceleration" else None
    return isinstance(band, Band) and (band[0] or 0) <= _WIDE[0] and (band[1] or np.inf) >= _WIDE[1]


def _cut(passes: Passes, feed: _core.Feed, chunk: Chunk, spans: Spans, out: Floats) -> list[float]:
    """For a feed whose position 0 is the first frame of the passes."""
    try:
        return _core.cut(feed, chunk, passes.settings.threads, spans.tolist(), out)
    except NonFiniteSample as error:
        raise passes.source.refusal(error, start=passes.start) from None


def frames_ahead(filters: Sequence[Filter]) -> int:
    """Of a task, from which filters have the state that they would have from the whole signal."""
    memory = max(bare_feed(filter).memory for filter in filters)
    return memory if memory <= _core.TASK_FRAMES else memory + -memory % _core.TASK_FRAMES


class SegmentExtractor:
    """Cuts the spans out in one `sweep`. Any part can then be had again, to the same bits.

    A *place* counts the frames within the spans only. Given the `norms` of `WholeEnergy`, filters
    run only through each span, and as far ahead of it as they remember.
    """

    def __init__(
        self, passes: Passes, filters: Sequence[Filter], spans: Spans, norms: Floats | None = None
    ) -> None:
        self.passes, self.filters, self.spans = passes, filters, spans
        self._skips = norms is not None
        settings, self._channels = passes.settings, passes.source.channels
        self._vector = make_feed(self._channels, settings._replace(axes=False, vector=True))
        first = 0 if settings.axes else self._channels
        self._kept = slice(first, self._channels + settings.vector)  # of the axes and the vector
        self._starts, self._stops = spans.T.tolist()
        self.places: list[int] = [0, *np.cumsum(spans[:, 1] - spans[:, 0]).tolist()]
        self.outputs = self._kept.stop - first
        self.rows = self.outputs * len(filters)
        self._filtered = [bool(filter.sections) for filter in filters]
        self._ahead = frames_ahead(filters)
        self.norms = np.zeros((len(filters), self._channels)) if norms is None else norms
        self.norms[np.logical_not(self._filtered)] = np.nan
        self._feeds: list[_core.Feed] = []
        self._own_feeds: dict[int, list[_core.Feed]] = {}
        threads = settings.threads or _core.build_info()["threads"]
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None
        self._pieces: list[_Piece] = []
        self._piece_places: list[int] = []
        self._replayed: tuple[int, Floats] | None = None

    def _open(self) -> None:
        # The vector is formed after the cut, so that the pauses cost it nothing.
        axes = self.passes.with_settings(axes=True, vector=False)
        self._feeds = axes.feeds(self.filters, per_window=True)
        self._own_feeds = {  # by filter and span, each of which removes its own mean
            number: [axes.part(a, max(b - a, 1)).feeds([filter])[0] for a, b in self.spans.tolist()]
            for number, filter in enumerate(self.filters)
            if axes.settings.remove_mean and not filter.sections
        }

    def side_by_side(self, work: Callable[[T], R], items: Iterable[T]) -> Callable[[], list[R]]:
        """Starts the work, and returns a call that waits for it.

        A piece holds too little of any one filter or group to keep the core's own threads busy.
        """
        results = self._pool.map(work, items) if self._pool else map(work, items)
        return partial(list, results)

    def sweep(self) -> Iterator[tuple[int, Floats]]:
        """The place and the rows of each piece in turn."""
        self._open()
        width = 8 * len(self._feeds) * self._kept.stop
        fitting = max(_PIECE_BYTES // width, FILTER_BLOCK)
        step = min(fitting // _core.TASK_FRAMES, 4) * _core.TASK_FRAMES or fitting
        for first, last in self._reads():
            self._move(self._feeds, first)
            for chunk in self.passes.chunks(first, last):
                for offset in range(0, chunk[0].shape[-1], step):
                    part = frames_of(chunk, offset, offset + step)
                    piece = _Piece(first, first + part[0].shape[-1], self._feeds)
                    first, place = piece.stop, self._place_of(piece.start)
                    if self._place_of(piece.stop) > place:
                        self._pieces.append(piece._replace(feeds=[f.copy() for f in self._feeds]))
                        self._piece_places.append(place)
                    rows, norms = self._cut(piece, part)
                    if not self._skips:
                        self.norms = np.hypot(self.norms, norms)
                    if rows.size:
                        yield place, rows
                    del rows

    def replay(self, start: int, stop: int) -> Iterator[Floats]:
        """The rows between two places that the sweep has passed."""
        first = bisect_right(self._piece_places, start) - 1
        for index in range(first, bisect_left(self._piece_places, stop)):
            if self._replayed is None or self._replayed[0] != index:
                self._replayed = None
                self._replayed = index, self._cut_again(self._pieces[index])
            place = self._piece_places[index]
            yield self._replayed[1][:, max(start - place, 0) : stop - place]

    def whole_rms(self) -> Floats:
        """By filter and output, in and out of the spans. NaN where it was not measured."""
        norms = np.column_stack([self.norms, np.hypot.reduce(self.norms, axis=1)])
        return np.asarray(norms[:, self._kept] / np.sqrt(self.passes.frames))

    def excluded_from(self, span: int) -> Spans:
        """Counted from its first frame."""
        start, stop = self._starts[span], self._stops[span]
        return np.asarray(overlapping(self.passes.excluded, start, stop) - start)

    def refusal(self, place: int) -> Exception:
        """For the frame at a place where a row is not finite."""
        span = bisect_right(self.places, place) - 1
        frame = self._starts[span] + place - self.places[span]
        plain = self.passes.part(frame, 1)
        try:
            plain.means(omit=False)
        except ValueError as error:
            return error
        return OverflowError("the samples overflow float64 when they are scaled or combined")

    def _reads(self) -> list[list[int]]:
        """Only long pauses are worth a seek."""
        if self._ahead and not self._skips:
            return [[0, self.passes.frames]]
        reads: list[list[int]] = []
        for start, stop in zip(self._starts, self._stops, strict=True):
            if self._ahead and start < stop:  # whole tasks and blocks keep a filter's bits
                start -= start % _core.TASK_FRAMES
                stop = min(stop + -stop % FILTER_BLOCK, self.passes.frames)
            if reads and start - reads[-1][1] < (self._ahead or _core.TASK_FRAMES):
                reads[-1][1] = stop
            elif start < stop:
                reads.append([start, stop])
        return reads

    def _move(self, feeds: Sequence[_core.Feed], frame: int) -> None:
        """Takes the filters on to a frame, through as much as they remember."""
        feeds = list(compress(feeds, self._filtered))
        if not feeds or feeds[0].position == frame:
            return
        first = max(frame - self._ahead, feeds[0].position)
        for feed in feeds:
            feed.advance(first - feed.position, [0.0] * len(feed.state))
        for chunk in self.passes.chunks(first, frame):
            for feed in feeds:
                feed.skip(chunk, self.passes.settings.threads)

    def _within(self, start: int, stop: int) -> range:
        return range(bisect_right(self._stops, start), bisect_left(self._starts, stop))

    def _place_of(self, frame: int) -> int:
        span = bisect_right(self._starts, frame) - 1
        if span < 0:
            return 0
        return int(self.places[span] + min(frame, self._stops[span]) - self._starts[span])

    def _cut(self, piece: _Piece, chunk: Chunk) -> tuple[Floats, Floats]:
        within = self._within(piece.start, piece.stop)
        spans = self.spans[within.start : within.stop].clip(piece.start, piece.stop) - piece.start
        ends = np.cumsum(spans[:, 1] - spans[:, 0]).tolist()
        rows = np.empty((len(self._feeds), self._kept.stop, ends[-1] if ends else 0))
        threads, channels = self.passes.settings.threads, self._channels

        def cut_one(number: int) -> list[float]:
            feed, out, norms = piece.feeds[number], rows[number, :channels], [0.0] * channels
            if self._filtered[number]:
                norms = _cut(self.passes, feed, chunk, spans, out)
            else:
                for span, (start, stop), end in zip(within, spans.tolist(), ends, strict=True):
                    own = self._own_feeds[number][span] if self._own_feeds else feed
                    part = out[:, end - (stop - start) : end]
                    _core.cut(
                        own, frames_of(chunk, start, stop), threads, [(0, stop - start)], part
                    )
            if self.passes.settings.vector and rows.size:
                self._vector.copy().render([out], threads, rows[number, channels:])
            return norms

        norms = self.side_by_side(cut_one, range(len(rows)))()
        return rows[:, self._kept].reshape(self.rows, -1), np.array(norms)

    def _cut_again(self, piece: _Piece) -> Floats:
        """Whole tasks ahead of the first span and whole blocks after the last change no bit."""
        within = self._within(piece.start, piece.stop)
        ahead = max(self._starts[within[0]] - piece.start, 0)
        ahead -= ahead % _core.TASK_FRAMES
        length = min(self._stops[within[-1]], piece.stop) - piece.start
        stop = min(piece.start + length + -length % FILTER_BLOCK, piece.stop)
        feeds = [feed.copy() for feed in piece.feeds]
        self._move(feeds, piece.start + ahead)
        # No longer than a chunk of the sweep, and so one chunk now.
        (chunk,) = self.passes.chunks(piece.start + ahead, stop)
        return self._cut(_Piece(piece.start + ahead, stop, feeds), chunk)[0]


class Segments(Source):
    """Some of the spans that an extractor has swept, end to end."""

    def __init__(self, extractor: SegmentExtractor, spans: Sequence[int]) -> None:
        self._extractor = extractor
        self.head: Floats = np.empty(
            (extractor.rows, 0)
        )  # the first frames, where they are at hand
        self.ranges: list[list[int]] = []  # of places
        for span in spans:
            if self.ranges and self.ranges[-1][1] == extractor.places[span]:
                self.ranges[-1][1] = extractor.places[span + 1]
            else:
                self.ranges.append(extractor.places[span : span + 2])
        self._offsets = [0, *np.cumsum([stop - start for start, stop in self.ranges]).tolist()]
        self.frames = self._offsets[-1]
        self.shape = (extractor.rows,)
        self.excluded = extractor.excluded_from(spans[0]) if len(spans) == 1 else NO_SPANS

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        offsets, held = self._offsets, min(stop, self.head.shape[1])
        if start < held:
            yield [self.head[:, start:held]]
            start = held
        for index in range(bisect_right(offsets, start) - 1, bisect_left(offsets, stop)):
            first, last = self.ranges[index]
            shift = first - offsets[index]
            first, last = max(start + shift, first), min(stop + shift, last)
            if first < last:
                yield from ([rows] for rows in self._extractor.replay(first, last))
