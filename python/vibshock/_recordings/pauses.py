"""Which channels of a recording tell whether the tool runs, and a quick look for pauses."""

from collections.abc import Sequence

from vibshock._base.units import in_metres_per_second_squared
from vibshock._engine.activity import ActivityMeter
from vibshock._recordings.jobs import Job

_GLIMPSE = 16  # samples of each 20 ms, which is enough to tell a pause
_SHORTEST_PAUSED = 1.5  # s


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


def pause_meter(job: Job) -> ActivityMeter | None:
    """Rides on the first pass of a whole recording; `share_of_pauses` takes its activity."""
    rate = job.group.sample_rate
    if rate is None or job.passes.frames < _SHORTEST_PAUSED * rate:
        return None
    return ActivityMeter(job.passes, rate, deciding_channels(job), glimpse=_GLIMPSE)
