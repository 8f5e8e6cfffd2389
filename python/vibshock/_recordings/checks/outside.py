"""Warns where the operations leave out much of a sensor's energy."""

import math
from collections.abc import Sequence
from functools import partial

from vibshock._analyses.operations import diagnostics
from vibshock._analyses.operations.schedule import Schedule
from vibshock._base.errors import warn
from vibshock._engine.activity import Activity, activity_of
from vibshock._recordings.setup.jobs import Job, deciding_channels, leading_job


def check_energy_outside(
    jobs: Sequence[Job], schedule: Schedule, weighted: Sequence[Sequence[float]] | None = None
) -> None:
    """`weighted` holds the shares outside by job and filter, where they have been measured."""
    leading, found = leading_job(jobs), schedule.found
    # Given times and a gate tell nothing of the vibration.
    known = None if found is None or found.activity.mean.size else found.activity
    sensors = sum(job.group.vector is not None for job in jobs)
    for job, shares in zip(jobs, weighted or [[math.nan]] * len(jobs), strict=True):
        if job is not leading and job.group.vector is None:
            continue
        unweighted = partial(_share_outside, job, schedule, known if job is leading else None)
        share = diagnostics.greatest_share(shares, unweighted)
        subject = f"in {job.group.vector!r}, " * (sensors > 1)
        if job is leading or known is None:
            diagnostics.warn_of_energy_outside(share, found, subject)
        elif share > diagnostics.MOST_OUTSIDE:
            warn(
                f"{subject}{100 * share:.3g} % of the energy lies outside the operations, which "
                f"are those of {leading.group.vector or leading.group.names[0]!r}: a run with "
                "this --sensor (sensors) alone finds its own",
                "energy_outside",
            )


def _share_outside(job: Job, schedule: Schedule, activity: Activity | None) -> float:
    rate = job.group.sample_rate
    assert rate is not None
    if activity is None:
        activity = activity_of(job.passes, rate, deciding_channels(job))
    return diagnostics.share_outside(activity, schedule.spans(job.passes, rate))
