"""Signals of any length, reduced in one pass to what the plots and the report show."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from vibshock import _core
from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.shocks import ShockFinder, ShockRule, Shocks
from vibshock._base.metric_results import Metrics
from vibshock._base.results import Result, Table
from vibshock._base.units import readable
from vibshock._engine.passes import Consumer, Passes
from vibshock._filters.weighting import Filter
from vibshock._recordings.display import readable_values
from vibshock.plot._clock import Clock
from vibshock.plot._close_up import Bookmarks, CloseUp
from vibshock.plot._windows import Windower, Windows, windows_for

R = TypeVar("R", bound=Result)
Seconds = tuple[float | None, float | None] | None  # a window and its hop; None for no windows

_BUCKETS = 2000  # about two for each pixel


class Overview(NamedTuple):
    """One signal, in its unit. The buckets of time lie between `edges`, which count samples.

    With `operations`, the metrics, histogram, windows and shocks are those of the running tool.
    """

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


class Overviews:
    """Gathers those of a source behind each of its filters. Bad windows are refused at once."""

    def __init__(
        self, passes: Passes, filters: Sequence[Filter], sample_rate: float | None, windows: Seconds
    ) -> None:
        self._passes = passes
        self._filters = filters
        self._clock = Clock(sample_rate, passes.start, passes.frames)
        self.window_sizes = windows and windows_for(self._clock, *windows)
        self.feeds = passes.feeds(filters)
        self._windower = Windower(passes, filters, self.feeds, self.window_sizes)

    def gather(
        self,
        metrics: Sequence[Sequence[Metrics]],
        rule: ShockRule | None = None,
        *,
        timeline_only: bool = False,
        unit: str | None = None,
    ) -> list[list[Overview]]:
        """In one pass, by filter and output. `unit` is for metrics that do not state theirs."""
        surveyors = [
            _Surveyor(self._passes, self._clock, feed, own, rule, not timeline_only)
            for feed, own in zip(self.feeds, metrics, strict=True)
        ]
        consumers = [consumer for surveyor in surveyors for consumer in surveyor.consumers]
        if timeline_only:
            self._passes.run(consumers)
        else:
            self._passes.run([*consumers, *self._windower.collectors])
            self._windower.finish()
        return [
            [
                Overview(
                    result,
                    self._passes.settings.parameters[0],
                    filter.quantity,
                    getattr(result, "unit", unit),
                    self._clock,
                    windows=None if timeline_only else self._windower.windows(number, output),
                    **surveyors[number].fields(output),
                )
                for output, result in enumerate(metrics[number])
            ]
            for number, filter in enumerate(self._filters)
        ]


class _Surveyor:
    """Of one feed's outputs. Shocks need a sample rate."""

    def __init__(
        self,
        passes: Passes,
        clock: Clock,
        feed: _core.Feed,
        metrics: Sequence[Metrics],
        rule: ShockRule | None,
        histogram: bool,
    ) -> None:
        self._feed = feed
        self._has_histogram = histogram
        bucket, rate = math.ceil(passes.frames / _BUCKETS), clock.sample_rate
        self._edges = np.append(np.arange(0.0, passes.frames, bucket), passes.frames)
        self._finder = ShockFinder(rule, passes, rate, feed) if rule and rate else None
        self._bookmarks = Bookmarks(passes, feed)
        plan: dict[str, Any] = {"bucket_frames": bucket, "histogram": histogram}
        if self._finder is None:
            self._survey = _core.Survey(feed, omit_non_finite=passes.settings.omit, **plan)
        else:
            self._survey = self._finder.start(metrics, **plan)
        self.consumers: list[Consumer] = [self._survey]
        self.consumers += [self._bookmarks] if self._finder else []

    def fields(self, output: int) -> dict[str, Any]:
        survey, gain = self._survey, self._feed.gain(output)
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
