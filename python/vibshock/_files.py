"""The shock metrics of recordings, streamed from their files."""

from collections.abc import Callable, Sequence

import numpy as np

from vibshock import io
from vibshock._channel_groups import Calibration, ChannelGroup, PerChannel, channel_groups
from vibshock._diagnostics import warn_of_clipping, warn_of_offset
from vibshock._metrics import HARMONIC_THRESHOLD, metrics_settings
from vibshock._passes import Passes
from vibshock._progress import Progress
from vibshock._results import ChannelMetrics, ChannelWindowMetrics, Metrics, columns_of
from vibshock._settings import NanPolicy, positive
from vibshock._weighting import Filter, Quantity, Weighting, filter_for, several_weightings
from vibshock._windows import stream_windows, window_fields, window_sizes
from vibshock.io._open import FilePath
from vibshock.io._recording import ChannelChoice, sample_range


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
    settings = metrics_settings(threshold, k, nan_policy, threads, remove_mean, vector)
    settings = settings._replace(axes=True)
    settings.query()  # refuses bad settings before a long file is parsed
    if window is None and hop is not None:
        raise ValueError("hop needs a window (--window)")
    with io.open(
        path,
        sample_rate=sample_rate,
        time_column=time_column,
        nan_policy=nan_policy,
        dtype=dtype,
        channel_count=channel_count,
        offset=offset,
    ) as recording:
        calibration = Calibration(scale, unit, sensitivity)
        groups = channel_groups(recording, channels, calibration, vector=vector)
        ranges = [sample_range(group.first_channel, start, stop) for group in groups]
        samples = sum(g.channels * (b - a) for g, (a, b) in zip(groups, ranges, strict=True))
        tracker = Progress(progress, samples * ((2 + remove_mean) if window is None else 1))
        placed = []
        for group, (first, last) in zip(groups, ranges, strict=True):
            passes = Passes(group, settings, first, last, tracker.on_read)
            rate = group.sample_rate
            filters = [filter_for(one, quantity, rate) for one in several_weightings(weighting)]
            if window is None:
                found = analyze_group(group, passes, filters)
            else:
                found = analyze_group_windows(group, passes, filters, window, hop)
            for number, results in enumerate(found):
                places = [*group.places, group.channels]  # a vector has only this one group
                placed += [((number, p), r) for p, r in zip(places, results, strict=False)]
    tracker.finish()
    return [result for _, result in sorted(placed, key=lambda item: item[0])]


def analyze_group(
    group: ChannelGroup, passes: Passes, filters: Sequence[Filter]
) -> list[list[ChannelMetrics]]:
    """The results of each output, for each filter."""
    query = passes.settings.query()
    analyses = passes.analyze(query, passes.feeds(filters))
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
    starts = passes.start + step * np.arange(len(tables[0]))
    found: list[list[ChannelMetrics]] = [
        [
            ChannelWindowMetrics(
                **window_fields(table[:, output], starts, group.sample_rate),
                **group.label(output, filter),
            )
            for output in range(table.shape[1])
        ]
        for filter, table in zip(filters, tables, strict=True)
    ]
    diagnose(group, found, clipped_runs)
    return found


def in_samples(name: str, seconds: float, sample_rate: float | None) -> int:
    if sample_rate is None:
        raise ValueError(f"{name} is in seconds and needs a rate: give sample_rate (--sample-rate)")
    samples = round(positive(name, seconds) * sample_rate)
    if samples < 1:
        raise ValueError(f"{name} must last a sample ({1 / sample_rate:g} s), got {seconds:g} s")
    return samples


def diagnose(
    group: ChannelGroup, found: Sequence[Sequence[ChannelMetrics]], clipped_runs: Sequence[int]
) -> None:
    for name, run in zip(group.names, clipped_runs, strict=True):
        warn_of_clipping(group.file, name, run)
    for results in found:
        for result in results[: group.channels]:  # the length of a vector always has a mean
            warn_of_offset(group.file, result.channel, result.mean, result.rms)
