"""The metrics and shocks of a recording's operations."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vibshock._analyses.confidence import metric_fields, warn_if_unreliable
from vibshock._analyses.operations import diagnostics
from vibshock._analyses.operations.arrays import operation_fields
from vibshock._analyses.operations.measuring import (
    Measured,
    measure_schedule,
    members_by_label,
    shocks_together,
)
from vibshock._analyses.operations.schedule import (
    Schedule,
)
from vibshock._analyses.shocks import ShockRule, Shocks
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.results import Floats
from vibshock._engine.runners import watch_energy
from vibshock._recordings.breakdown import Breakdown
from vibshock._recordings.checks.outside import check_energy_outside
from vibshock._recordings.pipeline import Run
from vibshock._recordings.results import ChannelOperationMetrics, labelled_like
from vibshock._recordings.setup.jobs import Job, Jobs, deciding_channels, in_order, leading_job
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.setup.schedule import rate_of, schedule_in


class JobOperations(NamedTuple):
    """What was measured of one job. Lists are by filter and output, as `in_order` takes them."""

    job: Job
    schedule: Schedule
    measured: Measured

    def _labelled(self, table: Floats) -> Iterator[list[tuple[Floats, dict[str, Any]]]]:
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

    def check_intervals(self) -> None:
        measured = self.measured
        parts = {" in all operations together": measured.together}
        parts |= {f" in {label!r}": table for label, table in measured.by_label.items()}
        parts |= {f" in operation {n}": table for n, table in enumerate(measured.each, 1)}
        names, group, filters = list(parts), self.job.group, self.job.filters
        warn_if_unreliable(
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
            lengths = operations._active_times()[chosen]
            by_row = zip(*(per_operation[index] for index in chosen), strict=True)
            rows = [shocks_together(parts, lengths, largest) for parts in by_row]
        outputs = self.measured.extractor.outputs
        return [rows[first : first + outputs] for first in range(0, len(rows), outputs)]


def operations(
    run: Run, *, one_by_one: bool = True, rule: ShockRule | None = None, check_given: bool = False
) -> Iterator[None]:
    """The metrics of all operations together. `one_by_one` adds their breakdown."""
    if run.options.times.window is not None:
        raise ValueError("operations take the place of windows: give during or window, not both")
    if run.options.finds_operations and run.jobs.gate is None:
        job = leading_job(run.jobs)
        run.jobs.energies[job.group] = watch_energy(job.passes, job.filters)
    yield
    jobs, outcome = run.jobs, run.outcome
    run.measured = measured = measure_operations(
        jobs, run.options, one_by_one=one_by_one, shock_rule=rule, check_given=check_given
    )
    if not one_by_one:
        outcome.results = in_order(jobs, [one.together() for one in measured])
        return
    outcome.breakdown = breakdown = breakdown_of(measured, rule)
    outcome.results = breakdown.together
    outcome.shocks = list(map(labelled_like, breakdown.together, breakdown.shocks.get(None, ())))
    deciding = jobs.gate or leading_job(jobs)
    outcome.level_unit = deciding.group.units[deciding_channels(deciding)[0]]


def measure_operations(
    jobs: Jobs,
    options: FileOptions,
    *,
    one_by_one: bool = True,
    shock_rule: ShockRule | None = None,
    check_given: bool = False,
) -> list[JobOperations]:
    """Given times are trusted to hold the energy unless `check_given`."""
    schedule = schedule_in(jobs, options).require_some(f"{jobs[0].group.file}: ")
    measure = partial(measure_schedule, one_by_one=one_by_one, shock_rule=shock_rule)
    found = []
    for job in jobs:
        energy = jobs.energies.get(job.group)
        measured = measure(job.passes, job.filters, schedule, rate_of(job), energy=energy)
        found.append(JobOperations(job, schedule, measured))
    if check_given or schedule.found is not None:
        check_energy_outside(jobs, schedule, [one.measured.shares_outside() for one in found])
    for one in found:
        if options.measurement.confidence is not None:
            one.check_intervals()
    return found


def breakdown_of(measured: Sequence[JobOperations], rule: ShockRule | None = None) -> Breakdown:
    """Of jobs that were measured one by one, and with that rule."""
    jobs, schedule = [one.job for one in measured], measured[0].schedule
    names = list(members_by_label(schedule.labels))
    parts: list[int | str | None] = [*range(schedule.operations.count), *names, None]
    return Breakdown(
        schedule.operations,
        schedule.labels,
        in_order(jobs, [one.together() for one in measured]),
        in_order(jobs, [one.each() for one in measured]),
        {name: in_order(jobs, [one.together(name) for one in measured]) for name in names},
        in_order(jobs, [one.measured.whole_rms().tolist() for one in measured]),
        {
            part: in_order(jobs, [one.shocks(part, rule.largest) for one in measured])
            for part in parts
            if rule is not None
        },
    )


def find_operations(run: Run) -> Iterator[None]:
    """Only their times."""
    yield
    schedule = schedule_in(run.jobs, run.options)
    if run.jobs.gate is None and schedule.found is not None:
        diagnostics.warn_of_vibration_outside(schedule.found)
    run.outcome.put(schedule.operations)
