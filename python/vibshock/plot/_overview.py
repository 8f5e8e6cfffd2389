"""Signals of any length, reduced in one pass to what the plots and the report show."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from vibshock import _core
from vibshock._analyses.shocks import ShockFinder, ShockRule, Shocks
from vibshock._analyses.windows import window_sizes
from vibshock._base.checks import in_samples
from vibshock._base.results import Metrics, Table, build
from vibshock._engine.passes import Consumer, Passes
from vibshock._engine.windows import WindowCollector, can_hold, stream_windows
from vibshock._filters.weighting import Filter
from vibshock._recordings.files import analyze_group
from vibshock._recordings.jobs import Job
from vibshock.plot._close_up import Bookmarks, CloseUp

_BUCKETS = 2000  # about two for each pixel
_FEWEST_WINDOWS, _MOST_WINDOWS = 10, 3600
_SHORTEST_WINDOW = 16  # samples


class Clock(NamedTuple):
    """Time is in seconds from the source's first sample, or in samples without a rate."""

    sample_rate: float | None
    start: int
    frames: int

    def span(self, samples: float) -> float:
        return samples / (self.sample_rate or 1)

    def at(self, positions: Table) -> Table:
        return (self.start + positions) / (self.sample_rate or 1)


class Windows(NamedTuple):
    length: int
    hop: int
    metrics: Metrics


class Overview(NamedTuple):
    """One signal, in its unit. The buckets of time lie between `edges`, which count samples."""

    metrics: Metrics
    threshold: float
    quantity: str
    unit: str | None
    clock: Clock
    edges: Table
    minimum: Table
    maximum: Table
    energy: Table  # the sum of squares up to each edge
    histogram: Table  # rows of least magnitude, greatest magnitude and count
    windows: Windows | None
    shocks: Shocks | None
    close_up: CloseUp | None  # of the largest shock


def windows_for(clock: Clock, window: float | None, hop: float | None) -> tuple[int, int]:
    """The samples in a window and in a hop. A window lasts 1 s if that gives 10 to 3,600."""
    if window is not None:
        length = in_samples("window", window, clock.sample_rate)
    else:
        duration = clock.span(clock.frames)
        span = float(math.ceil(duration / _MOST_WINDOWS))
        if clock.sample_rate is None or duration < _FEWEST_WINDOWS:
            span = 10.0 ** math.floor(math.log10(duration / _FEWEST_WINDOWS))
        length = min(max(round(span / clock.span(1)), _SHORTEST_WINDOW), clock.frames)
    step = None if hop is None else in_samples("hop", hop, clock.sample_rate)
    return window_sizes(length, step, clock.frames)


class Surveyor:
    """Gathers the overviews of one feed's outputs in one pass. Shocks need a sample rate."""

    def __init__(
        self,
        passes: Passes,
        clock: Clock,
        filter: Filter,
        feed: _core.Feed,
        rule: ShockRule | None = None,
    ) -> None:
        self._passes = passes
        self._clock = clock
        self._filter = filter
        self._feed = feed
        rate = clock.sample_rate
        self._finder = ShockFinder(rule, passes, rate, feed) if rule and rate else None
        self._bookmarks = Bookmarks(passes, feed)
        self._bucket = math.ceil(passes.frames / _BUCKETS)

    def start(self, metrics: Sequence[Metrics]) -> list[Consumer]:
        plan: dict[str, Any] = {"bucket_frames": self._bucket, "histogram": True}
        if self._finder is None:
            omit = self._passes.settings.omit
            self._survey = _core.Survey(self._feed, omit_non_finite=omit, **plan)
            return [self._survey]
        self._survey = self._finder.start(metrics, **plan)
        return [self._survey, self._bookmarks]

    def overview(
        self, output: int, metrics: Metrics, unit: str | None, windows: Windows | None
    ) -> Overview:
        survey, frames, gain = self._survey, self._passes.frames, self._feed.gain(output)
        timeline = survey.timeline(output)
        minimum, maximum = np.sort(timeline[:, :2] * gain).T
        shocks = Shocks(**self._finder.fields(output)) if self._finder else None
        close_up = None
        if shocks and shocks.count:
            first, last, peak, _ = survey.shocks(output)[0][shocks.peak.argmax()]
            close_up = self._bookmarks.close_up(output, int(peak), int(last - first) + 1)
        return Overview(
            metrics,
            self._passes.settings.parameters[0],
            self._filter.quantity,
            unit,
            self._clock,
            np.append(np.arange(0.0, frames, self._bucket), frames),
            minimum,
            maximum,
            np.append(0, np.cumsum(timeline[:, 2])) * gain * gain,
            survey.histogram(output) * (abs(gain), abs(gain), 1),
            windows,
            shocks,
            close_up,
        )


class Windower:
    """The windows of each filter, from a shared pass if they fit in memory."""

    def __init__(
        self,
        passes: Passes,
        filters: Sequence[Filter],
        feeds: Sequence[_core.Feed],
        sizes: tuple[int, int] | None,
    ) -> None:
        self._passes = passes
        self._filters = filters
        self._sizes = sizes
        self.collectors: list[WindowCollector] = []
        if sizes is not None and can_hold(passes, filters, sizes[0]):
            for filter, feed in zip(filters, feeds, strict=True):
                own = feed.copy() if filter.sections else passes.feeds([filter], per_window=True)[0]
                own.ignore_clipping()  # the analysis reports it
                self.collectors.append(WindowCollector(passes.settings, filter, own, *sizes))

    @cached_property
    def _tables(self) -> list[Table]:
        if self._sizes is None or self.collectors:
            return [collector.take() for collector in self.collectors]
        return stream_windows(self._passes, self._filters, *self._sizes)[0]

    def windows(self, number: int, output: int) -> Windows | None:
        """Of that filter, once the collectors have had their pass."""
        return self._sizes and Windows(
            *self._sizes, build(Metrics, self._tables[number][:, output])
        )


def job_overviews(
    job: Job, *, windows: tuple[float | None, float | None] | None, rule: ShockRule | None = None
) -> list[list[Overview]]:
    """Of a file's channels, whose `metrics` are then labelled. `windows` are in seconds."""
    group, passes, filters = job
    clock = Clock(group.sample_rate, passes.start, passes.frames)
    feeds = passes.feeds(filters)
    windower = Windower(passes, filters, feeds, windows and windows_for(clock, *windows))
    surveyors = [Surveyor(passes, clock, *pair, rule) for pair in zip(filters, feeds, strict=True)]

    def start(sums: list[list[Metrics]]) -> list[Consumer]:
        surveys = (surveyor.start(own) for surveyor, own in zip(surveyors, sums, strict=True))
        return [*chain(*surveys), *windower.collectors]

    return [
        [
            surveyors[number].overview(
                output, result, result.unit, windower.windows(number, output)
            )
            for output, result in enumerate(results)
        ]
        for number, results in enumerate(analyze_group(*job, feeds, start))
    ]
