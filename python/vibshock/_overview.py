"""Signals of any length, reduced in one pass to what the plots and the report show."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vibshock import _core
from vibshock._close_up import Bookmarks, CloseUp
from vibshock._files import Job, analyze_group, in_samples
from vibshock._passes import Consumer, Passes
from vibshock._results import Metrics, Table, columns_of
from vibshock._shocks import ShockFinder, ShockRule, Shocks
from vibshock._weighting import Filter
from vibshock._windows import _LONGEST_HELD, WindowCollector, stream_windows, window_sizes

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


def overviews(
    passes: Passes,
    clock: Clock,
    filters: Sequence[Filter],
    feeds: Sequence[_core.Feed],
    metrics: Sequence[Sequence[Metrics]],
    units: Sequence[Sequence[str | None]],
    *,
    windows: tuple[int, int] | None = None,
    rule: ShockRule | None = None,
) -> list[list[Overview]]:
    """By filter and output, as `metrics` and `units` are. Shocks need a sample rate."""
    bucket = math.ceil(passes.frames / _BUCKETS)
    edges = np.append(np.arange(0.0, passes.frames, bucket), passes.frames)
    rate = clock.sample_rate
    finders = [ShockFinder(rule, passes, rate, own) if rule and rate else None for own in metrics]
    surveys = [
        _core.Survey(
            feed,
            omit_non_finite=passes.settings.omit,
            bucket_frames=bucket,
            histogram=True,
            **(finder.plan(feed) if finder else {}),
        )
        for feed, finder in zip(feeds, finders, strict=True)
    ]
    bookmarks = [Bookmarks(passes, feed) for feed in feeds if rule]
    tables = _run(passes, filters, feeds, [*surveys, *bookmarks], windows)

    def overview(number: int, output: int) -> Overview:
        survey, finder = surveys[number], finders[number]
        gain = survey.feed.gain(output)
        timeline = survey.timeline(output)
        minimum, maximum = np.sort(timeline[:, :2] * gain).T
        shocks = close_up = None
        if finder is not None:
            shocks = Shocks(**finder.fields(survey, output))
            if shocks.count:
                first, last, peak, _ = survey.shocks(output)[0][shocks.peak.argmax()]
                close_up = bookmarks[number].close_up(output, int(peak), int(last - first) + 1)
        return Overview(
            metrics[number][output],
            passes.settings.parameters[0],
            filters[number].quantity,
            units[number][output],
            clock,
            edges,
            minimum,
            maximum,
            np.append(0, np.cumsum(timeline[:, 2])) * gain * gain,
            survey.histogram(output) * (abs(gain), abs(gain), 1),
            windows
            and Windows(*windows, Metrics(**columns_of(Metrics, tables[number][:, output]))),
            shocks,
            close_up,
        )

    return [[overview(n, output) for output in range(len(own))] for n, own in enumerate(metrics)]


def _run(
    passes: Passes,
    filters: Sequence[Filter],
    feeds: Sequence[_core.Feed],
    others: Sequence[Consumer],
    windows: tuple[int, int] | None,
) -> list[Table]:
    """Runs the others, and returns each filter's windows, from the same pass if they fit."""
    if windows is None or windows[0] * passes.source.channels * len(filters) > _LONGEST_HELD:
        passes.run(others)
        return stream_windows(passes, filters, *windows)[0] if windows else []
    collectors = [
        WindowCollector(
            passes.settings,
            filter,
            feed if filter.sections else passes.feeds([filter], per_window=True)[0],
            *windows,
        )
        for filter, feed in zip(filters, feeds, strict=True)
    ]
    passes.run([*others, *collectors])
    return [collector.take() for collector in collectors]


def job_overviews(
    job: Job, *, windows: tuple[float | None, float | None] | None, rule: ShockRule | None = None
) -> list[list[Overview]]:
    """Of a file's channels, whose `metrics` are then labelled. `windows` are in seconds."""
    group, passes, filters = job
    clock = Clock(group.sample_rate, passes.start, passes.frames)
    sizes = windows and windows_for(clock, *windows)
    feeds = passes.feeds(filters)
    results = analyze_group(*job, feeds)
    units = [[result.unit for result in own] for own in results]
    return overviews(passes, clock, filters, feeds, results, units, windows=sizes, rule=rule)
