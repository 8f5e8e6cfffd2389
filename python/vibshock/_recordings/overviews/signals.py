"""The overview of a signal, which one pass gathers."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from vibshock import _core
from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.shocks import ShockFinder, ShockRule, Shocks
from vibshock._base.errors import NonFiniteSample
from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats, Result, build
from vibshock._base.units import readable, unit_of
from vibshock._engine.passes import Consumer, Passes
from vibshock._engine.runners import measure
from vibshock._engine.sources import Chunk
from vibshock._filters.weighting import Filter
from vibshock._recordings.display import readable_values
from vibshock._recordings.overviews.windows import (
    Clock,
    Windower,
    Windows,
    check_count,
    windows_for,
)

R = TypeVar("R", bound=Result)
Seconds = tuple[float | None, float | None] | None  # a window and its hop; None for no windows

_BUCKETS = 2000  # about two for each pixel
_LEAST_LEAD, _MOST_LEAD = 40, 2000  # samples ahead of the peak; twice as many follow it


class CloseUp(NamedTuple):
    peak: int  # its index among the samples
    samples: Floats


class Overview(NamedTuple):
    """One signal, in its unit. The buckets of time lie between `edges`, which count samples.

    With `operations`, the metrics, histogram, windows and shocks are those of the running tool.
    """

    metrics: Metrics
    threshold: float
    quantity: str
    unit: str | None
    clock: Clock
    edges: Floats
    minimum: Floats
    maximum: Floats
    energy: Floats  # the sum of squares up to each edge
    histogram: Floats  # rows of least magnitude, greatest magnitude and count
    windows: Windows | None
    shocks: Shocks | None
    close_up: CloseUp | None  # of the largest shock
    operations: Operations | None = None

    def readable(self) -> "Overview":
        """A velocity from g comes in m/s."""
        factor, unit = readable(self.unit)
        if unit == self.unit:
            return self

        def scaled(result: R, *levels: str) -> R:
            values = readable_values(vars(result) | {"unit": self.unit}, *levels)
            return type(result)(**{name: values[name] for name in result._fields})

        windows, close_up = self.windows, self.close_up
        if windows:
            energy, wms = factor * windows.vsl_energy, factor * windows.vsl_wms
            windows = windows._replace(vsl_energy=energy, vsl_wms=wms)
        return self._replace(
            metrics=scaled(self.metrics),
            unit=unit,
            minimum=factor * self.minimum,
            maximum=factor * self.maximum,
            energy=factor * factor * self.energy,
            histogram=self.histogram * (factor, factor, 1),
            windows=windows,
            shocks=self.shocks and scaled(self.shocks, "peak|level"),
            close_up=close_up and close_up._replace(samples=factor * close_up.samples),
        )


class Gatherer:
    """Of a source behind each of its filters. Bad windows are refused at once."""

    def __init__(
        self,
        passes: Passes,
        filters: Sequence[Filter],
        sample_rate: float | None,
        windows: Seconds,
        rule: ShockRule | None = None,
    ) -> None:
        self._passes, self._filters, self._rule = passes, filters, rule
        self._clock = Clock(sample_rate, passes.start, passes.frames)
        self.window_sizes = windows and windows_for(self._clock, *windows)
        if self.window_sizes:
            check_count(passes, filters, self.window_sizes)

    def start(
        self, feeds: Sequence[_core.Feed], sums: Sequence[Sequence[Metrics]] | None
    ) -> list[Consumer]:
        """For the pass. Without the `sums` of each feed's outputs, it takes only the timeline."""
        self._surveyors = [
            _Surveyor(self._passes, self._clock, feed, sums[number] if sums else None, self._rule)
            for number, feed in enumerate(feeds)
        ]
        sizes = self.window_sizes if sums else None
        self._windower = Windower(self._passes, self._filters, feeds, sizes)
        surveys = (consumer for surveyor in self._surveyors for consumer in surveyor.consumers)
        return [*surveys, *self._windower.collectors]

    def finish(self) -> list[list[dict[str, Any]]]:
        """By filter and output, the fields of an overview but for its metrics and their unit."""
        self._windower.finish()
        shared = {"threshold": self._passes.settings.parameters[0], "clock": self._clock}
        return [
            [
                shared
                | surveyor.fields(output)
                | {"quantity": filter.quantity, "windows": self._windower.windows(number, output)}
                for output in range(surveyor.feed.outputs)
            ]
            for number, (filter, surveyor) in enumerate(
                zip(self._filters, self._surveyors, strict=True)
            )
        ]


def overview_of_array(
    passes: Passes, filter: Filter, sample_rate: float | None, unit: str | None, windows: Seconds
) -> Overview:
    gatherer = Gatherer(passes, [filter], sample_rate, windows)
    metrics = build(Metrics, measure(passes.source, passes.settings, filter).ravel())
    passes.run(gatherer.start(passes.feeds([filter]), [[metrics]]))
    fields = gatherer.finish()[0][0]
    return Overview(metrics=metrics, unit=unit_of(filter.quantity, unit), **fields).readable()


class _Surveyor:
    """Of one feed's outputs. Shocks need a sample rate."""

    def __init__(
        self,
        passes: Passes,
        clock: Clock,
        feed: _core.Feed,
        metrics: Sequence[Metrics] | None,
        rule: ShockRule | None,
    ) -> None:
        self.feed = feed
        self._has_histogram = bool(metrics)
        bucket, rate = math.ceil(passes.frames / _BUCKETS), clock.sample_rate
        self._edges = np.append(np.arange(0.0, passes.frames, bucket), passes.frames)
        self._finder = ShockFinder(rule, passes, rate, feed) if rule and rate and metrics else None
        self._bookmarks = _Bookmarks(passes, feed)
        plan: dict[str, Any] = {"bucket_frames": bucket, "histogram": bool(metrics)}
        if self._finder is None:
            self._survey = _core.Survey(feed, omit_non_finite=passes.settings.omit, **plan)
        else:
            self._survey = self._finder.start(metrics or (), **plan)
        self.consumers: list[Consumer] = [self._survey]
        self.consumers += [self._bookmarks] if self._finder else []

    def fields(self, output: int) -> dict[str, Any]:
        survey, gain = self._survey, self.feed.gain(output)
        timeline = survey.timeline(output)
        minimum, maximum = np.sort(timeline[:, :2] * gain).T
        histogram = survey.histogram(output) if self._has_histogram else np.empty((0, 3))
        shocks = Shocks(**self._finder.fields(output)) if self._finder else None
        close_up = None
        if shocks and shocks.count:
            first, last, peak, _ = survey.shocks(output)[0][shocks.peak.argmax()]
            close_up = self._bookmarks.close_up(output, int(peak), int(last - first) + 1)
        return {
            "edges": self._edges,
            "minimum": minimum,
            "maximum": maximum,
            "energy": np.append(0, np.cumsum(timeline[:, 2])) * gain * gain,
            "histogram": histogram * (abs(gain), abs(gain), 1),
            "shocks": shocks,
            "close_up": close_up,
        }


def frames_around(peak: int, width: int, frames: int) -> tuple[int, int]:
    lead = min(max(2 * width, _LEAST_LEAD), _MOST_LEAD)
    return max(peak - lead, 0), min(peak + 2 * lead, frames)


class _Bookmarks:
    """Follows a pass and keeps the filter's state at each chunk, so that reading can resume."""

    def __init__(self, passes: Passes, feed: _core.Feed) -> None:
        self._passes = passes
        self._feeds = [feed.copy()]

    def add(self, chunk: Chunk, threads: int, /) -> None:
        self._feeds.append(self._feeds[-1].copy())
        self._feeds[-1].skip(chunk, threads)

    def close_up(self, output: int, peak: int, width: int) -> CloseUp | None:
        """None where an omitted sample lies that near."""
        passes = self._passes
        first, last = frames_around(peak, width, passes.frames)
        feed = self._feeds[bisect_right(self._feeds, first, key=lambda f: f.position) - 1].copy()
        threads, start = passes.settings.threads, passes.start
        if feed.position < first:
            for chunk in passes.source.chunks(start + feed.position, start + first):
                feed.skip(chunk, threads)
        out = np.empty((feed.outputs, last - first))
        try:
            for chunk in passes.source.chunks(start + first, start + last):
                done = feed.position - first
                feed.render(chunk, threads, out[:, done : done + chunk[0].shape[-1]])
        except NonFiniteSample:
            return None
        return CloseUp(peak - first, out[output].copy())
