"""Cuts the analysis of a recording into jobs for the engine."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from vibshock._base.errors import warn
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.units import in_metres_per_second_squared
from vibshock._base.wording import named
from vibshock._engine.passes import OnRead, Passes
from vibshock._engine.runners import leave_out
from vibshock._filters.weighting import Filter, filter_for, several_weightings
from vibshock._recordings.setup.channel_groups import ChannelGroup, channel_groups
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.setup.sensors import default_channels
from vibshock.io._recording import Recording, sample_range
from vibshock.io._table import warn_of_assumed_rate
from vibshock.io._warnings import each_kind_once

if TYPE_CHECKING:
    from vibshock._analyses.operations.schedule import Schedule
    from vibshock._engine.segments.extractor import WholeEnergy

T = TypeVar("T")


class Job(NamedTuple):
    """Channels that are read together, and the filters that they go through."""

    group: ChannelGroup
    passes: Passes
    filters: list[Filter]

    def rate_for(self, purpose: str) -> float:
        """`purpose` starts the refusal, as in "shocks are timed in seconds"."""
        if self.group.sample_rate is None:
            raise ValueError(
                f"{self.group.file}: {purpose}, but {self.group.names[0]!r} has no sample rate: "
                "give sample_rate (--sample-rate)"
            )
        return self.group.sample_rate


class Jobs(list[Job]):
    """Those of one recording. The `gate` only tells when the tool runs, and gives no results."""

    gate: Job | None = None
    schedule: "Schedule | None" = None  # once `schedule_in` has made it

    def __init__(self) -> None:
        super().__init__()
        self.energies: dict[ChannelGroup, WholeEnergy | None] = {}  # of the pass that finds it


def jobs_of(recording: Recording, options: FileOptions, on_read: OnRead | None = None) -> Jobs:
    if (gate := options.detection.gate) is None:
        return _jobs_of(recording, options, on_read)
    plain = FileOptions([gate], times=options.times, measurement=options.measurement)
    (gate_job,) = _jobs_of(recording, plain._replace(exclude=options.exclude), on_read)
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
    duration = max(group.frames / (group.sample_rate or math.inf) for group in groups)
    for group in groups:
        try:
            filters = [filter_for(w, conditioning.quantity, group.sample_rate) for w in weightings]
        except ValueError as error:
            # A recorder's temperature, once a second, must not cost the acceleration its results.
            if not is_unchosen or group.vector:
                raise
            refused.append((group, error))
            continue
        first, last = sample_range(group.first_channel, times.start, times.stop)
        own = settings._replace(vector=group.vector is not None)
        try:
            source, own = leave_out(group, own, options.exclude, group.sample_rate, duration)
        except ValueError as error:
            raise ValueError(f"{group.file}: {error}") from None
        jobs.append(Job(group, Passes(source, own, first, last, on_read), filters))
    if not jobs:
        raise refused[0][1]
    with each_kind_once():
        for assumption in (one for job in jobs for one in job.group.rate_assumptions):
            warn_of_assumed_rate(assumption)
    if refused:
        names = named(name for group, _ in refused for name in group.names)
        warn(f"no results for {names}, which cannot be filtered: {refused[0][1]}", "left_out")
    return jobs


def in_order(jobs: Sequence[Job], found: Sequence[Sequence[Sequence[T]]]) -> list[T]:
    """From items by job, filter and output: weighting by weighting, in the channels' order.

    Metrics learn here whether they are those of a vector, which a name cannot tell.
    """
    placed = []
    for (group, _, _), by_filter in zip(jobs, found, strict=True):
        for number, items in enumerate(by_filter):
            for output, item in enumerate(items):
                if isinstance(item, ChannelMetrics):
                    item._label(is_vector=output == group.channels)
            pairs = zip(group.places, items, strict=True)
            placed += [((number, place), item) for place, item in pairs]
    return [item for _, item in sorted(placed, key=lambda pair: pair[0])]


def deciding_channels(job: Job) -> list[int]:
    """The accelerations, or else those in the first one's unit: a force must not outweigh them."""
    sizes = [in_metres_per_second_squared(unit) for unit in job.group.units]
    first = next((i for i, size in enumerate(sizes) if size), 0)
    kinds = [size or unit for size, unit in zip(sizes, job.group.units, strict=True)]
    return [i for i, kind in enumerate(kinds) if kind == kinds[first]]


def leading_job(jobs: Sequence[Job]) -> Job:
    """The one whose channels tell when the tool runs: the accelerations with the most samples."""

    def weight(job: Job) -> tuple[bool, int]:
        return any(map(in_metres_per_second_squared, job.group.units)), job.passes.frames

    return max(jobs, key=weight)
