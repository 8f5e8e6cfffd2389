"""Spans of a source, cut out behind its filters and laid end to end.

The signals come as rows, filter by filter and output by output, in their unit. A filter runs
through the whole source, so the edge of a span makes no shock.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Table
from vibshock._engine.activity import Spans
from vibshock._engine.feeds import make_feed
from vibshock._engine.passes import Passes
from vibshock._engine.sources import FILTER_BLOCK, Chunk, Source, frames_of
from vibshock._filters.weighting import Filter

T = TypeVar("T")
R = TypeVar("R")

_PIECE_BYTES = 16 << 20


class _Piece(NamedTuple):
    """Frames that are cut in one go, and the feeds as they stood before them."""

    start: int
    stop: int
    feeds: list[_core.Feed]


class SegmentExtractor:
    """Cuts the spans out in one `sweep`. Any part can then be had again, to the same bits.

    A *place* counts the frames within the spans only.
    """

    def __init__(self, passes: Passes, filters: Sequence[Filter], spans: Spans) -> None:
        self.passes = passes
        self._spans = spans
        # The vector is formed after the cut, so that the pauses cost it nothing.
        settings, self._channels = passes.settings, passes.source.channels
        self._vector = make_feed(self._channels, settings._replace(axes=False, vector=True))
        axes = passes.part(0, passes.frames)
        axes.settings = settings._replace(axes=True, vector=False)
        self._feeds = axes.feeds(filters, per_window=True)
        first = 0 if settings.axes else self._channels
        self._kept = slice(first, self._channels + settings.vector)  # of the axes and the vector
        self._starts, self._stops = spans.T.tolist()
        self.places: list[int] = [0, *np.cumsum(spans[:, 1] - spans[:, 0]).tolist()]
        self.outputs = self._kept.stop - first
        self.rows = self.outputs * len(filters)
        self._filtered = [bool(filter.sections) for filter in filters]
        self.pass_offset = [feed.passes_offset for feed in self._feeds]
        self._own_feeds = {  # by filter and span, each of which removes its own mean
            number: [axes.part(a, max(b - a, 1)).feeds([filter])[0] for a, b in spans.tolist()]
            for number, filter in enumerate(filters)
            if settings.remove_mean and not filter.sections
        }
        threads = settings.threads or _core.build_info()["threads"]
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None
        self._pieces: list[_Piece] = []
        self._piece_places: list[int] = []
        self._replayed: tuple[int, Table] | None = None
        self._norms = np.zeros(self.rows)

    def side_by_side(self, work: Callable[[T], R], items: Iterable[T]) -> Callable[[], list[R]]:
        """Starts the work, and returns a call that waits for it.

        A piece holds too little of any one filter or group to keep the core's own threads busy.
        """
        results = self._pool.map(work, items) if self._pool else map(work, items)
        return partial(list, results)

    def sweep(self) -> Iterator[tuple[int, Table]]:
        """The place and the rows of each piece in turn."""
        width = 8 * len(self._feeds) * self._kept.stop
        fitting = max(_PIECE_BYTES // width, FILTER_BLOCK)
        step = min(fitting // _core.TASK_FRAMES, 4) * _core.TASK_FRAMES or fitting
        for first, last in self._reads():
            for chunk in self.passes.chunks(first, last):
                for offset in range(0, chunk[0].shape[-1], step):
                    part = frames_of(chunk, offset, offset + step)
                    piece = _Piece(first, first + part[0].shape[-1], self._feeds)
                    first, place = piece.stop, self._place_of(piece.start)
                    if self._place_of(piece.stop) > place:
                        self._pieces.append(piece._replace(feeds=[f.copy() for f in self._feeds]))
                        self._piece_places.append(place)
                    rows, norms = self._cut(piece, part)
                    self._norms = np.hypot(self._norms, norms)
                    if rows.size:
                        yield place, rows
                    del rows

    def replay(self, start: int, stop: int) -> Iterator[Table]:
        """The rows between two places that the sweep has passed."""
        first = bisect_right(self._piece_places, start) - 1
        for index in range(first, bisect_left(self._piece_places, stop)):
            if self._replayed is None or self._replayed[0] != index:
                self._replayed = None
                self._replayed = index, self._cut_again(self._pieces[index])
            place = self._piece_places[index]
            yield self._replayed[1][:, max(start - place, 0) : stop - place]

    def whole_rms(self) -> Table:
        """Of each filtered row, in and out of the spans. NaN for a row without a filter."""
        rms = self._norms / np.sqrt(self.passes.frames)
        return np.where(np.repeat(self._filtered, self.outputs), rms, np.nan)

    def longest_clipped_runs(self) -> list[int]:
        runs = [feed.longest_clipped_runs for feed in chain(self._feeds, *self._own_feeds.values())]
        longest: list[int] = np.max(runs, axis=0).tolist()
        return longest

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
        """A filter needs every frame. Without one, only long gaps are worth a seek."""
        if any(self._filtered):
            return [[0, self.passes.frames]]
        reads: list[list[int]] = []
        for start, stop in zip(self._starts, self._stops, strict=True):
            if reads and start - reads[-1][1] < _core.TASK_FRAMES:
                reads[-1][1] = stop
            elif start < stop:
                reads.append([start, stop])
        return reads

    def _within(self, start: int, stop: int) -> range:
        return range(bisect_right(self._stops, start), bisect_left(self._starts, stop))

    def _place_of(self, frame: int) -> int:
        span = bisect_right(self._starts, frame) - 1
        if span < 0:
            return 0
        return int(self.places[span] + min(frame, self._stops[span]) - self._starts[span])

    def _cut(self, piece: _Piece, chunk: Chunk) -> tuple[Table, Table]:
        within = self._within(piece.start, piece.stop)
        spans = self._spans[within.start : within.stop].clip(piece.start, piece.stop) - piece.start
        ends = np.cumsum(spans[:, 1] - spans[:, 0]).tolist()
        rows = np.empty((len(self._feeds), self._kept.stop, ends[-1] if ends else 0))
        threads, channels = self.passes.settings.threads, self._channels

        def cut_one(number: int) -> list[float]:
            feed, out, norms = piece.feeds[number], rows[number, :channels], [0.0] * channels
            if self._filtered[number]:
                origin = self.passes.start + piece.start - feed.position
                try:
                    norms = _core.cut(feed, chunk, threads, spans.tolist(), out)
                except NonFiniteSample as error:
                    raise self.passes.source.refusal(error, omit=True, start=origin) from None
            else:
                for span, (start, stop), end in zip(within, spans.tolist(), ends, strict=True):
                    own = self._own_feeds[number][span] if self._own_feeds else feed
                    part = out[:, end - (stop - start) : end]
                    _core.cut(
                        own, frames_of(chunk, start, stop), threads, [(0, stop - start)], part
                    )
            if self.passes.settings.vector and rows.size:
                self._vector.copy().render([out], threads, rows[number, channels:])
            return [*norms, math.hypot(*norms)][self._kept]

        norms = self.side_by_side(cut_one, range(len(rows)))()
        return rows[:, self._kept].reshape(self.rows, -1), np.ravel(norms)

    def _cut_again(self, piece: _Piece) -> Table:
        """Whole tasks ahead of the first span and whole blocks after the last change no bit."""
        within = self._within(piece.start, piece.stop)
        ahead = max(self._starts[within[0]] - piece.start, 0)
        ahead -= ahead % _core.TASK_FRAMES
        length = min(self._stops[within[-1]], piece.stop) - piece.start
        stop = min(piece.start + length + -length % FILTER_BLOCK, piece.stop)
        feeds = [feed.copy() for feed in piece.feeds]
        # No longer than a chunk of the sweep, and so one chunk now.
        (chunk,) = self.passes.chunks(piece.start, stop)
        for feed in feeds if ahead else ():
            feed.skip(frames_of(chunk, 0, ahead), self.passes.settings.threads)
        return self._cut(_Piece(piece.start + ahead, stop, feeds), frames_of(chunk, ahead, None))[0]


class Segments(Source):
    """Some of the spans that an extractor has swept, end to end."""

    def __init__(self, extractor: SegmentExtractor, spans: Sequence[int]) -> None:
        self._extractor = extractor
        self.head: Table = np.empty((extractor.rows, 0))  # the first frames, where they are at hand
        self._ranges: list[list[int]] = []  # of places
        for span in spans:
            if self._ranges and self._ranges[-1][1] == extractor.places[span]:
                self._ranges[-1][1] = extractor.places[span + 1]
            else:
                self._ranges.append(extractor.places[span : span + 2])
        self._offsets = [0, *np.cumsum([stop - start for start, stop in self._ranges]).tolist()]
        self.frames = self._offsets[-1]
        self.shape = (extractor.rows,)

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        offsets, held = self._offsets, min(stop, self.head.shape[1])
        if start < held:
            yield [self.head[:, start:held]]
            start = held
        for index in range(bisect_right(offsets, start) - 1, bisect_left(offsets, stop)):
            first, last = self._ranges[index]
            shift = first - offsets[index]
            first, last = max(start + shift, first), min(stop + shift, last)
            if first < last:
                yield from ([rows] for rows in self._extractor.replay(first, last))
