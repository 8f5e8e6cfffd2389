"""A quick look for pauses in a recording that is measured whole."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vibshock._base.errors import warn
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.jobs import Job, deciding_channels, leading_job

if TYPE_CHECKING:
    from vibshock._engine.activity import ActivityMeter

_SHORTEST_PAUSED = 1.5  # s
ON_THE_VSI = "the VSI describes the pauses rather than the tool"


def pause_meter(job: Job) -> "ActivityMeter | None":
    """It observes a pass over the whole recording; `share_of_pauses` takes its activity."""
    rate = job.group.sample_rate
    if rate is None or job.passes.frames < _SHORTEST_PAUSED * rate:
        return None
    from vibshock._engine.activity import ActivityMeter

    meter = ActivityMeter(job.passes, rate, deciding_channels(job), may_glimpse=True)
    job.passes.attach(meter)
    return meter


def pauses(run: Run, effect: str = ON_THE_VSI) -> Iterator[None]:
    """A step that warns of a recording whose results describe its pauses. It costs no pass."""
    job = leading_job(run.jobs)
    meter = pause_meter(job)
    yield
    if meter is None:
        return
    from vibshock._analyses.operations.finding import share_of_pauses

    job.passes.serve_observers()
    if share := share_of_pauses(meter.activity()):
        warn(
            f"pauses fill {100 * share:.0f} % of the time, so {effect}; "
            '--operations (during="auto") measures the tool while it runs',
            "pauses",
        )
