"""Which channels of a recording tell whether the tool runs, and a quick look for pauses."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from vibshock._base.errors import warn
from vibshock._base.units import in_metres_per_second_squared
from vibshock._recordings.setup.jobs import Job

if TYPE_CHECKING:
    from vibshock._engine.activity import ActivityMeter

_SHORTEST_PAUSED = 1.5  # s
_ON_THE_VSI = "the VSI describes the pauses rather than the tool"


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


def pause_meter(job: Job) -> "ActivityMeter | None":
    """It observes a pass over the whole recording; `share_of_pauses` takes its activity."""
    rate = job.group.sample_rate
    if rate is None or job.passes.frames < _SHORTEST_PAUSED * rate:
        return None
    from vibshock._engine.activity import ActivityMeter

    meter = ActivityMeter(job.passes, rate, deciding_channels(job), may_glimpse=True)
    job.passes.attach(meter)
    return meter


class PauseCheck:
    """One warning for a recording whose metrics describe its pauses, at the cost of no pass."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._job = leading_job(jobs)
        self._meter = pause_meter(self._job)

    def warn(self, *, has_exposure: bool = False, effect: str = _ON_THE_VSI) -> None:
        if self._meter is None:
            return
        from vibshock._analyses.operations.finding import share_of_pauses

        self._job.passes.serve_observers()
        if share := share_of_pauses(self._meter.activity()):
            exposure = ", and a_hv includes them, so that A(8) is too low for a daily tool time"
            warn(
                f"pauses fill {100 * share:.0f} % of the time, so "
                f"{effect}{exposure * has_exposure}; "
                '--operations (during="auto") measures the tool while it runs',
                "pauses",
            )
