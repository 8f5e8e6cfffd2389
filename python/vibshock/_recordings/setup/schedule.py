"""When the tool runs in a recording. All of its channels share these times."""

from typing import Any

from vibshock._analyses.operations.runs import OperationRule
from vibshock._analyses.operations.schedule import Schedule, found_schedule, given_schedule, is_auto
from vibshock._base.units import in_metres_per_second_squared
from vibshock._recordings.setup.jobs import Job, Jobs, deciding_channels, leading_job
from vibshock._recordings.setup.options import FileOptions


def rate_of(job: Job) -> float:
    return job.rate_for("operations are timed in seconds")


def schedule_in(jobs: Jobs, options: FileOptions) -> Schedule:
    """As the options ask; without `during`, found with the defaults. It may have no operation.

    The first step that asks has it made, and the others get the same.
    """
    if jobs.schedule is None:
        jobs.schedule = _schedule(jobs, options)
    return jobs.schedule


def _schedule(jobs: Jobs, options: FileOptions) -> Schedule:
    job, is_gate = jobs.gate or leading_job(jobs), jobs.gate is not None
    if options.during is not None and not is_auto(options.during):
        return given_schedule(options.during, job.passes, rate_of(job))
    given = {name: getattr(options.detection, name) for name in OperationRule._fields}
    rule: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    channels = deciding_channels(job)
    return found_schedule(
        job.passes,
        rate_of(job),
        OperationRule(**rule).checked(is_gate=is_gate),
        channels=channels,
        is_gate=is_gate,
        unit_size=in_metres_per_second_squared(job.group.units[channels[0]]),
        subject=f"{job.group.file}: ",
    )
