"""The operations of a recording. All of its channels share them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from vibshock._analyses.confidence import metric_fields, warn_of_doubts
from vibshock._analyses.operations.arrays import OperationMetrics, operation_fields
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.measuring import (
    Measured,
    measure_schedule,
    members_by_label,
    shocks_together,
)
from vibshock._analyses.operations.runs import OperationRule
from vibshock._analyses.operations.schedule import (
    Schedule,
    found_schedule,
    given_schedule,
    is_auto,
)
from vibshock._analyses.shocks import ShockRule, Shocks
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.results import Table
from vibshock._base.units import in_metres_per_second_squared
from vibshock._recordings.checks.outside import check_energy_outside
from vibshock._recordings.checks.pauses import deciding_channels, leading_job
from vibshock._recordings.checks.results import diagnose
from vibshock._recordings.setup.jobs import Job, Jobs
from vibshock._recordings.setup.options import FileOptions


class ChannelOperationMetrics(ChannelMetrics, OperationMetrics):
    """The metrics per operation of one channel of a file."""


def rate_of(job: Job) -> float:
    if job.group.sample_rate is None:
        raise ValueError(
            f"{job.group.file}: operations are timed in seconds, but {job.group.names[0]!r} has "
            "no sample rate: give sample_rate (--sample-rate)"
        )
    return job.group.sample_rate


def schedule_for(
    jobs: Sequence[Job], during: During, rule: OperationRule, gate: Job | None = None
) -> Schedule:
    """`gate` is the job of that one channel. There may be no operation."""
    job = gate or leading_job(jobs)
    rate, subject = rate_of(job), f"{job.group.file}: "
    if not is_auto(during):
        return given_schedule(during, job.passes, rate)
    channels = deciding_channels(job)
    return found_schedule(
        job.passes,
        rate,
        rule.checked(is_gate=gate is not None),
        channels=channels,
        is_gate=gate is not None,
        unit_size=in_metres_per_second_squared(job.group.units[channels[0]]),
        subject=subject,
    )


def schedule_in(jobs: Jobs, options: FileOptions) -> Schedule:
    """As the options ask; without `during`, found with the defaults."""
    *values, _ = options.finding
    given = zip(OperationRule._fields, values, strict=True)
    rule: dict[str, Any] = {name: value for name, value in given if value is not None}
    during = "auto" if options.during is None else options.during
    return schedule_for(jobs, during, OperationRule(**rule), jobs.gate)


class JobOperations(NamedTuple):
    """What was measured of one job. Lists are by filter and output, as `in_order` takes them."""

    job: Job
    schedule: Schedule
    measured: Measured

    def _labelled(self, table: Table) -> Iterator[list[tuple[Table, dict[str, Any]]]]:
        for filter, rows in zip(self.job.filters, table, strict=True):
            yield [(row, self.job.group.label(output, filter)) for output, row in enumerate(rows)]

    def together(self, label: str | None = None) -> list[list[ChannelMetrics]]:
        """Of all operations, or of those with that label."""
        table = self.measured.together if label is None else self.measured.by_label[label]
        return [
            [ChannelMetrics(**metric_fields(row), **names) for row, names in outputs]
            for outputs in self._labelled(table)
        ]

    def each(self) -> list[list[ChannelOperationMetrics]]:
        return [
            [
                ChannelOperationMetrics(**operation_fields(rows, 0, self.schedule), **names)
                for rows, names in outputs
            ]
            for outputs in self._labelled(np.moveaxis(self.measured.each, 0, 2))
        ]

    def doubt_intervals(self) -> None:
        measured = self.measured
        parts = {" in all operations together": measured.together}
        parts |= {f" in {label!r}": table for label, table in measured.by_label.items()}
        parts |= {f" in operation {n}": table for n, table in enumerate(measured.each, 1)}
        names, group, filters = list(parts), self.job.group, self.job.filters
        warn_of_doubts(
            np.array(list(parts.values())),
            lambda part, number, output: group.signal_name(output, filters[number]) + names[part],
        )

    def shocks(self, which: int | str | None, largest: int | None) -> list[list[Shocks]]:
        """Of one operation by its index, of those with a label, or of all."""
        operations, per_operation = self.schedule.operations, self.measured.shocks
        if isinstance(which, int):
            rows = per_operation[which]
        else:
            labelled = members_by_label(self.schedule.labels)
            chosen = list(range(operations.count) if which is None else labelled[which])
            lengths = (operations.stop - operations.start)[chosen]
            by_row = zip(*(per_operation[index] for index in chosen), strict=True)
            rows = [shocks_together(parts, lengths, largest) for parts in by_row]
        outputs = self.measured.extractor.outputs
        return [rows[first : first + outputs] for first in range(0, len(rows), outputs)]


def measure_jobs(
    jobs: Sequence[Job],
    schedule: Schedule,
    *,
    one_by_one: bool = True,
    shock_rule: ShockRule | None = None,
    check_outside: bool = True,
) -> list[JobOperations]:
    """With `check_outside`, much energy outside the operations gets a warning."""
    schedule.require_some(f"{jobs[0].group.file}: ")
    found = [
        JobOperations(
            job,
            schedule,
            measure_schedule(
                job.passes,
                job.filters,
                schedule,
                rate_of(job),
                one_by_one=one_by_one,
                shock_rule=shock_rule,
            ),
        )
        for job in jobs
    ]
    if check_outside:
        check_energy_outside(jobs, schedule, [one.measured.shares_outside() for one in found])
    return found


def measure_operations(
    jobs: Jobs,
    options: FileOptions,
    *,
    one_by_one: bool = True,
    shock_rule: ShockRule | None = None,
    check_given: bool = False,
) -> list[JobOperations]:
    """With the warnings of any analysis. Given times are trusted unless `check_given`."""
    if options.times.window is not None:
        raise ValueError("operations take the place of windows: give during or window, not both")
    schedule = schedule_in(jobs, options)
    check = check_given or schedule.found is not None
    found = measure_jobs(
        jobs, schedule, one_by_one=one_by_one, shock_rule=shock_rule, check_outside=check
    )
    for one in found:
        group, clipped_runs = one.job.group, one.measured.extractor.longest_clipped_runs()
        diagnose(group.file, group.names, one.together(), clipped_runs)
        if options.measurement.confidence is not None:
            one.doubt_intervals()
    return found
