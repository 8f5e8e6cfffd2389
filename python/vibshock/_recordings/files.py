"""The shock metrics of recordings, streamed from their files."""

from collections.abc import Callable, Sequence

import numpy as np

from vibshock import _core
from vibshock._analyses.windows import window_fields, window_sizes
from vibshock._base.checks import in_samples
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Conditioning,
    Measurement,
    Quantity,
    Weighting,
)
from vibshock._base.read_options import ReadOptions
from vibshock._base.results import ChannelMetrics, ChannelWindowMetrics, Metrics, Table, columns_of
from vibshock._base.settings import NanPolicy
from vibshock._engine.passes import Passes, Riders
from vibshock._engine.windows import stream_windows
from vibshock._filters.weighting import Filter
from vibshock._recordings.calibration import Calibration, PerChannel
from vibshock._recordings.channel_groups import ChannelGroup
from vibshock._recordings.diagnostics import warn_of_clipping, warn_of_offset
from vibshock._recordings.jobs import in_order, open_jobs
from vibshock._recordings.options import FileOptions, OnProgress, Times
from vibshock.io._open import FilePath, Paths
from vibshock.io._recording import ChannelChoice


def analyze_file(
    path: FilePath | Sequence[FilePath],
    channels: ChannelChoice = None,
    *,
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    weighting: Weighting | list[Weighting] = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    window: float | None = None,
    hop: float | None = None,
    start: float | None = None,
    stop: float | None = None,
    scale: PerChannel = None,
    unit: str | None = None,
    sensitivity: PerChannel = None,
    sample_rate: float | None = None,
    time_column: str | int | None = None,
    decimal: str | None = None,
    dtype: str | None = None,
    channel_count: int | None = None,
    offset: int = 0,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: Callable[[float], object] | None = None,
) -> list[ChannelMetrics]:
    """Every metric of each channel of a recording, exact and in bounded memory.

    Args:
        path: A file, or a list of files that follow each other in time.
        channels: Names, or numbers from 1; all by default.
        weighting: As for `analyze`, or a list of several, which share the passes over the file.
            The results then come weighting by weighting.
        vector: Add a result with the channel "vector" after those of the axes.
        window: In seconds. The results then hold arrays, with a value per whole window.
        hop: The seconds from one window to the next; `window` by default.
        start: Where to begin, in seconds from the first sample.
        stop: Where to end, in seconds from the first sample.
        scale: A factor for the samples, or one per channel.
        unit: The unit of the scaled samples.
        sensitivity: In mV/g, or one per channel: turns volts into m/s².
        progress: Called with the fraction that is done, up to 1. What it raises ends the work.

    The other options are those of `analyze` and `open`.
    """
    options = FileOptions(
        channels,
        ReadOptions(
            sample_rate=sample_rate,
            time_column=time_column,
            decimal=decimal,
            nan_policy=nan_policy,
            dtype=dtype,
            channel_count=channel_count,
            offset=offset,
        ),
        Calibration(scale, unit, sensitivity),
        Conditioning(remove_mean, weighting, quantity, vector),
        Times(start, stop, window, hop),
        Measurement(threshold, k, nan_policy, threads),
    )
    return metrics_of(path, options, progress)


def metrics_of(
    path: Paths, options: FileOptions, progress: OnProgress = None
) -> list[ChannelMetrics]:
    window, hop = options.times.window, options.times.hop
    with open_jobs(path, options, progress) as jobs:
        found = [
            analyze_group(*job) if window is None else analyze_group_windows(*job, window, hop)
            for job in jobs
        ]
    return in_order(jobs, found)


def analyze_group(
    group: ChannelGroup,
    passes: Passes,
    filters: Sequence[Filter],
    feeds: Sequence[_core.Feed] = (),
    riders: Riders | None = None,
) -> list[list[ChannelMetrics]]:
    """The results of each output, for each filter. A caller that has their feeds saves a pass."""
    query = passes.settings.query()
    analyses = passes.analyze(query, feeds or passes.feeds(filters), riders)
    found = [
        [
            ChannelMetrics(**columns_of(Metrics, row), **group.label(output, filter))
            for output, row in enumerate(analysis.table(query))
        ]
        for filter, analysis in zip(filters, analyses, strict=True)
    ]
    for result in found[0]:
        if result.samples == 0:
            raise ValueError(f"{group.file}: {result.channel!r} has no finite samples")
    diagnose(group, found, analyses[0].feed.longest_clipped_runs)
    return found


def analyze_group_windows(
    group: ChannelGroup, passes: Passes, filters: Sequence[Filter], window: float, hop: float | None
) -> list[list[ChannelMetrics]]:
    length, step = window_sizes(
        in_samples("window", window, group.sample_rate),
        None if hop is None else in_samples("hop", hop, group.sample_rate),
        passes.frames,
    )
    tables, clipped_runs = stream_windows(passes, filters, length, step)
    found = window_results(group, filters, tables, passes.start, step)
    diagnose(group, found, clipped_runs)
    return found


def window_results(
    group: ChannelGroup, filters: Sequence[Filter], tables: Sequence[Table], start: int, hop: int
) -> list[list[ChannelMetrics]]:
    starts = start + hop * np.arange(len(tables[0]))
    return [
        [
            ChannelWindowMetrics(
                **window_fields(table[:, output], starts, group.sample_rate),
                **group.label(output, filter),
            )
            for output in range(table.shape[1])
        ]
        for filter, table in zip(filters, tables, strict=True)
    ]


def diagnose(
    group: ChannelGroup, found: Sequence[Sequence[ChannelMetrics]], clipped_runs: Sequence[int]
) -> None:
    for name, run in zip(group.names, clipped_runs, strict=True):
        warn_of_clipping(group.file, name, run)
    for results in found:
        for result in results[: group.channels]:  # the length of a vector always has a mean
            warn_of_offset(group.file, result.channel, result.mean, result.rms)
