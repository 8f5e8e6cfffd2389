"""A quick look for pauses in a recording that is measured whole."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vibshock._base.errors import warn
from vibshock._base.units import in_metres_per_second_squared
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import Job, deciding_channels, leading_job

if TYPE_CHECKING:
    from vibshock._analyses.operations.diagnostics import Pauses
    from vibshock._engine.activity import ActivityMeter

_SHORTEST_PAUSED = 1.5  # s
ON_THE_VSI = "the VSI describes the pauses rather than the tool"


def pause_meter(job: Job) -> "ActivityMeter | None":
    """It observes a pass over the whole recording; `pauses_in` takes it."""
    rate = job.group.sample_rate
    if rate is None or job.passes.frames < _SHORTEST_PAUSED * rate:
        return None
    from vibshock._engine.activity import ActivityMeter

    meter = ActivityMeter(job.passes, rate, deciding_channels(job), may_subsample=True)
    job.passes.attach(meter)
    return meter


def pauses(run: Run, effect: str = ON_THE_VSI) -> Iterator[None]:
    """A step that warns of a recording whose results describe its pauses. It costs no pass."""
    job = leading_job(run.jobs)
    meter = pause_meter(job)
    yield
    if meter is None or (found := pauses_in(job, meter)) is None:
        return
    share = f"{100 * found.share:.0f} % of the time"
    cure = '--operations (during="auto") measures the tool while it runs'
    if found.may_be_a_tool:
        message = (
            f"{share} is much quieter, but holds a steady vibration that may be idling or a "
            f"quieter tool. If these are pauses, {effect}; {cure}"
        )
    else:
        message = f"pauses fill {share}, so {effect}; {cure}"
    warn(message, "pauses")


def pauses_in(job: Job, meter: "ActivityMeter") -> "Pauses | None":
    """Where there are enough to mislead."""
    from vibshock._analyses.operations.classes import Probe
    from vibshock._analyses.operations.diagnostics import misleading_pauses

    job.passes.serve_observers()
    channels = deciding_channels(job)
    size = in_metres_per_second_squared(job.group.units[channels[0]])
    return misleading_pauses(meter.activity(), Probe.of(job.passes, channels, size))
