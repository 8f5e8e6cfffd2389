"""The shock metrics of recordings, streamed from their files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from vibshock import _core, io
from vibshock._analyses.metrics import HARMONIC_THRESHOLD, metrics_settings
from vibshock._analyses.windows import stream_windows, window_fields, window_sizes
from vibshock._base.progress import Progress
from vibshock._base.results import ChannelMetrics, ChannelWindowMetrics, Metrics, Table, columns_of
from vibshock._base.settings import NanPolicy, Settings, positive
from vibshock._engine.passes import OnRead, Passes, Riders
from vibshock._filters.weighting import Filter, Quantity, Weighting, filter_for, several_weightings
from vibshock._recordings.channel_groups import (
    Calibration,
    ChannelGroup,
    PerChannel,
    channel_groups,
)
from vibshock._recordings.diagnostics import warn_of_clipping, warn_of_offset
from vibshock.io._open import FilePath
from vibshock.io._recording import ChannelChoice, sample_range

T = TypeVar("T")
Paths: TypeAlias = FilePath | Sequence[FilePath]

_SETTINGS = ("threshold", "k", "nan_policy", "threads", "remove_mean", "vector")
OPENING = (
    "sample_rate",
    "time_column",
    "decimal",
    "nan_policy",
    "dtype",
    "channel_count",
    "offset",
)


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
    options = dict(locals())
    del options["path"], options["channels"]
    with open_jobs(path, channels, options, one_pass=window is not None) as jobs:
        found = [
            analyze_group(*job) if window is None else analyze_group_windows(*job, window, hop)
            for job in jobs
        ]
    return in_order(jobs, found)


class Job(NamedTuple):
    """Channels that are read together, and the filters that they go through."""

    group: ChannelGroup
    passes: Passes
    filters: list[Filter]


@contextmanager
def open_jobs(
    path: Paths, channels: ChannelChoice, options: Mapping[str, Any], *, one_pass: bool = False
) -> Iterator[list[Job]]:
    """Opens a file with `analyze_file`'s keywords. `one_pass` is a hint for the progress."""
    given = with_defaults(options)
    _settings_of(given).query()  # refuses bad settings before a long file is parsed
    if given["window"] is None and given["hop"] is not None:
        raise ValueError("hop needs a window (--window)")
    with io.open(path, **{name: given[name] for name in OPENING}) as recording:
        tracker = Progress(given["progress"])
        jobs = jobs_of(recording, channels, given, tracker.on_read)
        reads = 1 if one_pass else 2 + bool(given["remove_mean"])
        tracker.expected = reads * sum(job.group.channels * job.passes.frames for job in jobs)
        yield jobs
    tracker.finish()


def jobs_of(
    recording: io.Recording,
    channels: ChannelChoice,
    given: Mapping[str, Any],
    on_read: OnRead | None = None,
) -> list[Job]:
    settings = _settings_of(given)
    calibration = Calibration(*(given[name] for name in Calibration._fields))
    weightings = several_weightings(given["weighting"])
    jobs = []
    for group in channel_groups(recording, channels, calibration, vector=settings.vector):
        first, last = sample_range(group.first_channel, given["start"], given["stop"])
        filters = [filter_for(one, given["quantity"], group.sample_rate) for one in weightings]
        jobs.append(Job(group, Passes(group, settings, first, last, on_read), filters))
    return jobs


def _settings_of(given: Mapping[str, Any]) -> Settings:
    return metrics_settings(*(given[name] for name in _SETTINGS))._replace(axes=True)


def with_defaults(options: Mapping[str, Any]) -> dict[str, Any]:
    """All of `analyze_file`'s keywords."""
    defaults = analyze_file.__kwdefaults__ or {}
    if unknown := options.keys() - defaults.keys():
        raise TypeError(f"unexpected option {min(unknown)!r}; there are: {', '.join(defaults)}")
    return {**defaults, **options}


def in_order(jobs: Sequence[Job], found: Sequence[Sequence[Sequence[T]]]) -> list[T]:
    """From items by job, filter and output: weighting by weighting, in the channels' order."""
    placed = []
    for (group, _, _), by_filter in zip(jobs, found, strict=True):
        places = [*group.places, group.channels]  # a vector has only this one group
        for number, items in enumerate(by_filter):
            placed += [((number, place), item) for place, item in zip(places, items, strict=False)]
    return [item for _, item in sorted(placed, key=lambda pair: pair[0])]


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
