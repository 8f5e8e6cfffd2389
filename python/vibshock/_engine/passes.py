"""Runs the core's analyses over a source, a chunk at a time, with all of them sharing each read."""

import copy
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol, TypeAlias

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats, build
from vibshock._base.settings import Settings
from vibshock._engine.feeds import make_feed, open_feeds
from vibshock._engine.gaps import Bridging, Gaps, as_stored
from vibshock._engine.sources import ArraySource, Chunk, Source, frames_of
from vibshock._engine.spans import Spans, overlapping
from vibshock._engine.spill_file import share_spill_file
from vibshock._filters.weighting import NO_FILTER, Filter

OnRead: TypeAlias = Callable[[int], None]
"""Told how many samples, over all channels, each chunk held."""


class Consumer(Protocol):
    def add(self, chunk: Chunk, threads: int, /) -> object: ...


SecondPass: TypeAlias = Callable[[Sequence[_core.Feed], list[list[Metrics]]], Sequence[Consumer]]
"""Makes consumers from the feeds and their outputs' metrics, which lack the cumulative energy."""


class Observer(Protocol):
    """A step that needs each of its frames once, in order, from whichever pass comes by.

    One that runs feeds with filters has a true attribute `filters`, and gets the gaps' fills too.
    """

    def observe(self, chunk: Chunk, position: int, threads: int, /) -> None:
        """`position` is that of the chunk's first frame in the source."""


class Passes:
    """Passes over the frames from `start` to `stop` of a source."""

    def __init__(
        self,
        source: Source,
        settings: Settings,
        start: int = 0,
        stop: int | None = None,
        on_read: OnRead | None = None,
    ) -> None:
        self.source = source
        self.settings = settings
        self.start = start
        self.frames = (source.frames if stop is None else stop) - start
        self.gaps = Gaps(source)
        self._on_read = on_read
        self._observers: list[tuple[Observer, deque[list[int]]]] = []  # with the frames they lack

    def part(self, offset: int, frames: int) -> "Passes":
        """It serves the same observers, and notes the same gaps."""
        part = copy.copy(self)
        part.start, part.frames = self.start + offset, frames
        return part

    def with_settings(self, **changes: Any) -> "Passes":
        own = copy.copy(self)
        own.settings = self.settings._replace(**changes)
        return own

    @property
    def excluded(self) -> Spans:
        """Counted from the first frame of the passes."""
        return overlapping(self.source.excluded, self.start, self.start + self.frames) - self.start

    def attach(self, observer: Observer, spans: Iterable[Sequence[int]] | None = None) -> None:
        """It gets the frames of ascending `spans`, by default all, as other steps read them."""
        ranges = [(0, self.frames)] if spans is None else spans
        lacking = deque([self.start + int(a), self.start + int(b)] for a, b in ranges if a < b)
        self._observers.append((observer, lacking))

    def serve_observers(self) -> None:
        """Reads what no other step has read for them, and lets them go."""
        for start, stop in _union(span for _, lacking in self._observers for span in lacking):
            self.part(start - self.start, stop - start).run([])
        self.release_observers()

    def release_observers(self) -> None:
        self._observers.clear()

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        """Of the frames from `start` to `stop`, counted from the first of the passes."""
        position = self.start + start
        for chunk in self.gaps.chunks(position, self.start + stop):
            yield chunk
            self._show(chunk, position)
            position += chunk[0].shape[-1]
            if self._on_read is not None:
                self._on_read(sum(array.size for array in as_stored(chunk)))

    def _show(self, chunk: Chunk, position: int) -> None:
        end = position + chunk[0].shape[-1]
        for observer, lacking in self._observers:
            own = chunk if getattr(observer, "filters", False) else as_stored(chunk)
            while lacking and position <= lacking[0][0] < end:
                start, stop = lacking.popleft()
                part = frames_of(own, start - position, stop - position)
                observer.observe(part, start, self.settings.threads)
                if stop > end:
                    lacking.appendleft([end, stop])

    def run(self, consumers: Sequence[Consumer], *, position: int = 0) -> None:
        """One pass. `position` is where the consumers' feeds stand at its start."""
        try:
            for chunk in self.chunks(0, self.frames):
                for consumer in consumers:
                    consumer.add(chunk, self.settings.threads)
        except NonFiniteSample as error:
            start = self.start - position
            raise self.source.refusal(error, omit=self.settings.omit, start=start) from None

    def analyze(
        self, query: _core.Query, feeds: Sequence[_core.Feed], second: Sequence[SecondPass] = ()
    ) -> list[_core.Analysis]:
        """As many passes as the exact answer takes, for feeds that stand at one position."""
        budget = _core.DEFAULT_BUDGET // len(feeds)
        analyses = [_core.Analysis(query, feed, self.frames, budget) for feed in feeds]
        if not isinstance(self.source, ArraySource):  # which is quicker to read again than a file
            share_spill_file(analyses)
        position = feeds[0].position
        while self.source.seeks_cheaply and (asking := [one for one in analyses if one.excerpts]):
            self._read_excerpts(asking, position)
        self.run(analyses, position=position)
        if second:
            for analysis in analyses:
                analysis.finish_pass()
            tables = [analysis.table(query) for analysis in analyses]
            sums = [[build(Metrics, row) for row in table] for table in tables]
            others = [consumer for start in second for consumer in start(feeds, sums)]
            self.run([*_unfinished(analyses), *others], position=position)
        self.finish(_unfinished(analyses), position=position)
        return analyses

    def _read_excerpts(self, analyses: Sequence[_core.Analysis], position: int) -> None:
        """They foresee a level that drifts, which would otherwise take a second pass."""
        offset = self.start - position
        for start, stop in analyses[0].excerpts:
            for chunk in self.source.chunks(offset + start, offset + stop):
                for analysis in analyses:
                    analysis.add_excerpt(chunk)
        for analysis in analyses:
            analysis.finish_excerpts()

    def finish(self, analyses: Sequence[_core.Analysis], *, position: int = 0) -> None:
        """Ends the pass that analyses of these frames have had, and runs any more they need.

        Those read only the stretches that can still matter.
        """
        while analyses:
            for analysis in analyses:
                analysis.finish_pass()
            analyses = _unfinished(analyses)
            for start, stop in _union(read for analysis in analyses for read in analysis.reads):
                for analysis in analyses:
                    analysis.skip_to(start)
                self.part(start - position, stop - start).run(analyses, position=start)

    def table(self, filter: Filter = NO_FILTER) -> Floats:
        """The answer to the settings' query, a row per output."""
        query = self.settings.query()
        return self.analyze(query, self.feeds([filter]))[0].table(query)

    def report_gaps(self, rate: float, names: Sequence[str] | None = None) -> None:
        """Of those that filters have bridged."""
        shown: Sequence[str | None] | None = names or (None if self.source.shape else (None,))
        self.gaps.report(rate, shown, (self.start, self.start + self.frames))

    def means(self, *, omit: bool) -> list[float]:
        query = _core.Query("moments", (), omit)
        plain = make_feed(self.source.channels, Settings("moments", (), omit, 0))
        means: list[float] = self.analyze(query, [plain])[0].table(query)[:, 1].tolist()
        return means

    def feeds(self, filters: Sequence[Filter], *, per_window: bool = False) -> list[_core.Feed]:
        """A feed per filter, with its start levels and the means to remove.

        With `per_window`, the mean of an unfiltered signal is left for each window to remove.
        """
        if self.settings.omit and any(filter.sections for filter in filters):
            self.gaps.bridge(*Bridging.of(filters))
        return open_feeds(self, filters, per_window=per_window)


def _unfinished(analyses: Sequence[_core.Analysis]) -> list[_core.Analysis]:
    return [analysis for analysis in analyses if not analysis.done]


def _union(ranges: Iterable[Sequence[int]]) -> list[list[int]]:
    joined: list[list[int]] = []
    for start, stop in sorted(map(tuple, ranges)):
        if joined and start <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], stop)
        else:
            joined.append([start, stop])
    return joined
