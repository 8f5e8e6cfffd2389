"""The shock metrics of recordings, streamed from their files."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vibshock import _core
from vibshock._analyses.confidence import metric_fields, rated, warn_of_doubts
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Conditioning,
    Measurement,
    Quantity,
    Weighting,
)
from vibshock._base.read_options import ReadOptions
from vibshock._base.results import Table
from vibshock._base.settings import NanPolicy
from vibshock._engine.passes import Passes, SecondPass
from vibshock._filters.weighting import Filter
from vibshock._recordings.checks.pauses import PauseCheck
from vibshock._recordings.checks.results import diagnose
from vibshock._recordings.setup.calibration import Calibration, PerChannel
from vibshock._recordings.setup.channel_groups import ChannelGroup
from vibshock._recordings.setup.folders import for_each_recording
from vibshock._recordings.setup.jobs import Jobs, in_order, open_jobs
from vibshock._recordings.setup.options import FileOptions, OnProgress, Times
from vibshock._recordings.setup.sensors import Sensors
from vibshock.io._open import FilePath, Paths
from vibshock.io._recording import ChannelChoice

if TYPE_CHECKING:
    from vibshock._analyses.operations.given import During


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
    sensors: Sensors = None,
    window: float | None = None,
    hop: float | None = None,
    start: float | None = None,
    stop: float | None = None,
    during: "During | None" = None,
    scale: PerChannel = None,
    unit: str | None = None,
    sensitivity: PerChannel = None,
    convert_to: str | None = None,
    sample_rate: float | None = None,
    time_column: str | int | None = None,
    decimal: str | None = None,
    dtype: str | None = None,
    channel_count: int | None = None,
    offset: int = 0,
    separator: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    unit_row: int | None = None,
    first_row: int | None = None,
    time_unit: str | None = None,
    wrapped: bool | None = None,
    sheet: str | int | None = None,
    split_by: str | int | None = None,
    confidence: float | None = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: Callable[[float], object] | None = None,
) -> list[ChannelMetrics]:
    """Every metric of each channel of a recording, exact and in bounded memory.

    Args:
        path: A file, or a list of files that follow each other in time. A folder gives the
            results of each recording in it, one after the other.
        channels: Names, or numbers from 1; all by default.
        weighting: As for `analyze`, or a list of several, which share the passes over the file.
            The results then come weighting by weighting.
        vector: Add a result with the channel "vector" after those of the axes. A column that
            holds their magnitude is left out of it, with a warning.
        sensors: The axes of each sensor by its name, such as `{"left": [1, 2, 3], ...}`. Each
            gets its own vector, "left vector". Other channels come last, if `channels` names them.
        window: In seconds. The results then hold arrays, with a value per whole window.
        hop: The seconds from one window to the next; `window` by default.
        start: Where to begin, in seconds from the first sample.
        stop: Where to end, in seconds from the first sample.
        during: Take only these operations, together: "auto", a result of
            `find_operations_in_file`, or pairs of (start, stop) in seconds.
        scale: A factor for the samples, or one per channel.
        unit: The unit of the scaled samples. It is a label, and converts nothing.
        sensitivity: In mV/g, or one per channel: turns volts into m/s².
        convert_to: A unit of acceleration to convert the calibrated samples to, such as "m/s2".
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
            separator=separator,
            encoding=encoding,
            header_row=header_row,
            unit_row=unit_row,
            first_row=first_row,
            time_unit=time_unit,
            wrapped=wrapped,
            sheet=sheet,
            split_by=split_by,
        ),
        Calibration(scale=scale, unit=unit, sensitivity=sensitivity, convert_to=convert_to),
        Conditioning(remove_mean, weighting, quantity, vector),
        Times(start, stop, window, hop),
        Measurement(threshold, k, nan_policy, threads, confidence),
        sensors,
        during,
    )
    return metrics_of(path, options, progress)


def metrics_of(
    path: Paths, options: FileOptions, progress: OnProgress = None
) -> list[ChannelMetrics]:
    def work(one: Paths, own: OnProgress) -> list[ChannelMetrics]:
        with open_jobs(one, options, own) as jobs:
            return metrics_of_jobs(jobs, options)

    return for_each_recording(path, options.reading, progress, work)


def metrics_of_jobs(
    jobs: Jobs, options: FileOptions, *, has_exposure: bool = False
) -> list[ChannelMetrics]:
    if options.during is not None:
        from vibshock._recordings.steps.operations import measure_operations

        measured = measure_operations(jobs, options, one_by_one=False)
        return in_order(jobs, [one.together() for one in measured])
    if options.times.window is not None:
        if options.measurement.confidence is not None:
            raise ValueError("confidence is for a whole recording or its operations: drop window")
        from vibshock._recordings.steps.windows import held_windows

        return held_windows(jobs, options.times)
    pauses = PauseCheck(jobs)
    found = [analyze_group(*job) for job in jobs]
    pauses.warn(has_exposure=has_exposure)
    return in_order(jobs, found)


def analyze_group(
    group: ChannelGroup,
    passes: Passes,
    filters: Sequence[Filter],
    feeds: Sequence[_core.Feed] = (),
    second: SecondPass | None = None,
) -> list[list[ChannelMetrics]]:
    """The results of each output, for each filter. A caller that has their feeds saves a pass."""
    query = passes.settings.query()
    analyses = passes.analyze(query, feeds or passes.feeds(filters), second)
    tables = np.array([rated(analysis.table(query), passes.settings) for analysis in analyses])
    warn_of_doubts(tables, lambda number, output: group.signal_name(output, filters[number]))
    found = [
        [_result(row, group.label(output, filter)) for output, row in enumerate(table)]
        for filter, table in zip(filters, tables, strict=True)
    ]
    for result in found[0]:
        if result.samples == 0:
            raise ValueError(f"{group.file}: {result.channel!r} has no finite samples")
    diagnose(group.file, group.names, found, analyses[0].feed.longest_clipped_runs)
    return found


def _result(row: Table, label: dict[str, Any]) -> ChannelMetrics:
    return ChannelMetrics(**metric_fields(row), **label)
