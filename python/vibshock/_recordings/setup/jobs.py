"""Opens a recording, and cuts its analysis into jobs for the engine."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple, TypeVar

from vibshock._base.errors import reported_together, warn
from vibshock._base.progress import Progress
from vibshock._base.read_ahead import reading_threads
from vibshock._base.wording import named
from vibshock._engine.passes import OnRead, Passes
from vibshock._filters.weighting import Filter, filter_for, several_weightings
from vibshock._recordings.setup.channel_groups import ChannelGroup, channel_groups
from vibshock._recordings.setup.folders import members_of
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock._recordings.setup.sensors import default_channels
from vibshock.io._open import Paths, open_recording
from vibshock.io._recording import Recording, sample_range
from vibshock.io._table import warn_of_assumed_rate

T = TypeVar("T")


class Job(NamedTuple):
    """Channels that are read together, and the filters that they go through."""

    group: ChannelGroup
    passes: Passes
    filters: list[Filter]


class Jobs(list[Job]):
    """Those of one recording. The `gate` only tells when the tool runs, and gives no results."""

    gate: Job | None = None


@contextmanager
def open_jobs(
    path: Paths, options: FileOptions, progress: OnProgress = None, *, passes: int | None = None
) -> Iterator[Jobs]:
    """Each kind of warning comes once for all the jobs. `passes` is a hint for the progress."""
    _refuse_samples(path)
    threads = options.checked_settings().threads
    tracker = Progress(progress)
    with reported_together(), reading_threads(threads), ExitStack() as resources:
        with tracker.opening():
            recording = resources.enter_context(_open(path, options))
        resources.enter_context(reported_together(recording.path))
        jobs = jobs_of(recording, options, tracker.on_read)
        removes_mean = options.conditioning.remove_mean and options.times.window is None
        reads = passes or 1 + bool(removes_mean) + options.finds_operations
        tracker.expected = reads * sum(job.group.channels * job.passes.frames for job in jobs)
        yield jobs
    tracker.finish()


def _open(path: Paths, options: FileOptions) -> Recording:
    try:
        return open_recording(path, options.reading)
    except IsADirectoryError as error:
        members_of(error.filename, options.reading)  # says so if it holds no recording
        raise


def _refuse_samples(path: object) -> None:
    first = next(iter(path), "") if isinstance(path, Sequence) else path
    if isinstance(path, bytes) or isinstance(first, str | bytes | os.PathLike):
        return
    are_samples = hasattr(first, "shape") or isinstance(first, int | float | list | tuple)
    cure = ": for samples in memory, call vibshock.analyze (or analyze_windows, find_shocks, ...)"
    raise TypeError(
        f"expected the path of a file, or a list of paths, got {type(path).__name__}"
        f"{cure if are_samples else ''}"
    )


def jobs_of(recording: Recording, options: FileOptions, on_read: OnRead | None = None) -> Jobs:
    if (gate := options.finding.gate) is None:
        return _jobs_of(recording, options, on_read)
    plain = FileOptions([gate], times=options.times, measurement=options.measurement)
    (gate_job,) = _jobs_of(recording, plain, on_read)
    jobs = _jobs_of(recording, options, on_read, gate_job.group.names[0])
    jobs.gate = gate_job
    return jobs


def _jobs_of(
    recording: Recording, options: FileOptions, on_read: OnRead | None, gate: str | None = None
) -> Jobs:
    settings, conditioning, times = options.settings(), options.conditioning, options.times
    weightings = several_weightings(conditioning.weighting)
    is_unchosen = options.channels is None and options.sensors is None
    channels = options.channels
    if is_unchosen:
        relabels = options.calibration.relabels
        channels = default_channels(recording, gate, vector=settings.vector, is_relabelled=relabels)
    groups = channel_groups(
        recording,
        channels,
        options.calibration,
        vector=settings.vector,
        sensors=options.sensors,
    )
    jobs, refused = Jobs(), list[tuple[ChannelGroup, ValueError]]()
    for group in groups:
        try:
            filters = [filter_for(w, conditioning.quantity, group.sample_rate) for w in weightings]
        except ValueError as error:
            # A recorder's temperature, once a second, must not cost the acceleration its results.
            if not is_unchosen or group.vector:
                raise
            refused.append((group, error))
            continue
        for assumption in group.rate_assumptions:
            warn_of_assumed_rate(assumption)
        first, last = sample_range(group.first_channel, times.start, times.stop)
        own = settings._replace(vector=group.vector is not None)
        jobs.append(Job(group, Passes(group, own, first, last, on_read), filters))
    if not jobs:
        raise refused[0][1]
    if refused:
        names = named(name for group, _ in refused for name in group.names)
        warn(f"no results for {names}, which cannot be filtered: {refused[0][1]}", "left_out")
    return jobs


def in_order(jobs: Sequence[Job], found: Sequence[Sequence[Sequence[T]]]) -> list[T]:
    """From items by job, filter and output: weighting by weighting, in the channels' order."""
    placed = []
    for (group, _, _), by_filter in zip(jobs, found, strict=True):
        for number, items in enumerate(by_filter):
            pairs = zip(group.places, items, strict=True)
            placed += [((number, place), item) for place, item in pairs]
    return [item for _, item in sorted(placed, key=lambda pair: pair[0])]
