"""The steps that measure the tasks in one recording of a seat."""

import copy
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from vibshock._analyses.doses import SpineDose, VibrationDose, open_meter
from vibshock._analyses.operations.measuring import members_by_label
from vibshock._analyses.operations.schedule import given_schedule
from vibshock._assessment.measuring import (
    Group,
    Recorded,
    Runs,
    Sensor,
    ShockMetrics,
    spilled,
    unit_size,
)
from vibshock._assessment.method import WholeBody
from vibshock._assessment.whole_body.lone_shocks import FourthPowers
from vibshock._assessment.whole_body.seat import Seat, seat_of
from vibshock._base.errors import collected, warn
from vibshock._base.options import Weighting
from vibshock._base.results import build
from vibshock._base.wording import named
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import SegmentExtractor
from vibshock._engine.spans import Spans
from vibshock._filters.design import SPINE, WHOLE_BODY_BAND
from vibshock._filters.weighting import NO_FILTER, Filter, filter_for
from vibshock._recordings.checks.measurement import checks
from vibshock._recordings.pipeline import Request, Run, Step
from vibshock._recordings.setup.jobs import Job
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.setup.schedule import schedule_in
from vibshock._recordings.steps.metrics import gaps
from vibshock._recordings.steps.operations import operations

_CHECKS = ("clipped", "dropout", "dead_axis")  # the others assume a hand-held tool
_UNLABELLED = "unlabelled"


class Doses(NamedTuple):
    """Of a task's runs in one recording, in m/s²."""

    axes: dict[str, VibrationDose]
    band_limited_peak: float  # of the vertical axis
    spine: SpineDose


class Ride(NamedTuple):
    """What `measure_tasks` adds to an outcome, beside `Recorded`."""

    seat: Seat
    doses: dict[int, Doses]  # by the number of a task's first operation, from 1
    is_whole: bool


def ride_request(
    options: FileOptions, method: WholeBody, band: Weighting, pooled: Collection[str], folder: str
) -> Request:
    """The files in `pooled` share their tasks with others, and leave each signal in `folder`."""
    conditioning = options.conditioning._replace(weighting=None, vector=True)
    steps: list[Step] = [
        partial(_prepare, method=method, band=band),
        partial(checks, codes=_CHECKS),
        operations,
        partial(_measure_tasks, method=method, pooled=pooled, folder=folder),
        gaps,
    ]
    return Request(options._replace(conditioning=conditioning), steps, 3 + options.finds_operations)


def _prepare(run: Run, method: WholeBody, band: Weighting) -> Iterator[None]:
    """Finds the vertical axis, sets the filters, and says when the ride counts."""
    job = _seat_job(run)
    passes, rate = job.passes, job.rate_for("a weighting needs the time")
    means = np.multiply(passes.means(omit=True), job.group.gains) * unit_size(job)
    run.outcome.put(seat_of(run.recording, job.group.names, np.nan_to_num(means), method.vertical))
    job.filters[:] = [_filter(name, rate) for name in (method.horizontal, method.weighting)]
    if band is not None:
        is_plain = isinstance(band, str) and band == "none"
        job.filters.append(NO_FILTER if is_plain else _filter(band, rate))
    if run.options.during is None:
        run.jobs.schedule = given_schedule([(0, passes.source.frames / rate)], passes, rate)
    schedule = schedule_in(run.jobs, run.options)
    if any(schedule.labels):
        labels = [label or _UNLABELLED for label in schedule.labels]
        run.jobs.schedule = schedule._replace(labels=labels)
    yield


def _seat_job(run: Run) -> Job:
    """The other channels are dropped."""
    job, *others = run.jobs[:] = [job for job in run.jobs if job.group.vector]
    if others or job.group.channels > 3:
        names = named(name for one in run.jobs for name in one.group.names)
        raise ValueError(
            f"{job.group.file}: a seat has three axes, but the channels are {names}: choose the "
            "seat's with --channel (channels)"
        )
    if job.group.channels < 3:
        warn(
            f"the largest of a seat's three axes counts, but only {named(job.group.names)} was "
            "measured; see --channel",
            "axes",
        )
    return job


def _filter(weighting: Weighting, rate: float) -> Filter:
    return filter_for(weighting, "acceleration", rate)


def _measure_tasks(
    run: Run, method: WholeBody, pooled: Collection[str], folder: str
) -> Iterator[None]:
    yield
    (job,), seat, breakdown = run.jobs, run.outcome.get(Seat), run.outcome.breakdown
    assert seat is not None
    assert breakdown is not None
    rate, size, outputs = job.rate_for(""), unit_size(job), job.group.channels + 1
    spans = schedule_in(run.jobs, run.options).spans(job.passes, rate)
    members = members_by_label(breakdown.labels) or {"": tuple(range(len(spans)))}
    groups = [Group(list(own), label) for label, own in members.items()]
    passes = job.passes.with_settings(vector=False)

    sensors = {}
    for axis, place in seat.places.items():
        number = int(axis == "z")  # of its filter, and that of the filter for shocks
        for_shocks = 2 if len(job.filters) > 2 else number
        weighted, wide = (breakdown.each[n * outputs + place] for n in (number, for_shocks))
        levels = method.factors[axis] * size * weighted.rms, size * wide.rms
        runs = Runs(
            wide.samples / rate, *levels, wide.vsi_energy, size * wide.vsl_energy, np.nan * wide.rms
        )
        shocks: Sequence[ShockMetrics | str]
        if run.outcome.file in pooled:
            extractor = SegmentExtractor(passes, [job.filters[for_shocks]], spans)
            shocks = spilled(extractor, groups, size, folder, place)
        else:
            found = (breakdown.by_label.get(one.label, breakdown.together) for one in groups)
            shocks = [ShockMetrics.of(own[for_shocks * outputs + place], size) for own in found]
        band = job.filters[for_shocks].name
        sensors[axis] = Sensor(runs, shocks, [seat.channels[place]], band, rate)
    run.outcome.put(Recorded(groups, sensors))

    doses = _doses(job, passes, seat, [spans[group.members] for group in groups])
    by_first = {group.members[0] + 1: own for group, own in zip(groups, doses, strict=True)}
    run.outcome.put(Ride(seat, by_first, run.options.during is None))


def _doses(job: Job, passes: Passes, seat: Seat, tasks: Sequence[Spans]) -> list[Doses]:
    """From one pass, which also looks for lone shocks."""
    rate, size, vertical = job.rate_for(""), unit_size(job), seat.places["z"]
    passes.source = source = copy.copy(passes.source)
    source.gains = [size * seat.sign * gain for gain in source.gains]
    with collected():  # what the rate or the length lacks has been said of the weightings
        others = [_filter(one.name, rate) for one in (WHOLE_BODY_BAND, SPINE)]
        *feeds, spine = passes.feeds([*job.filters[:2], *others])
    meters = [
        [open_meter(VibrationDose, passes, feed, rate, spans) for feed in feeds]
        + [open_meter(SpineDose, passes, spine, rate, spans)]
        for spans in tasks
    ]
    rows = [place for place in seat.places.values() if place != vertical], [vertical]
    cells = [
        FourthPowers(*pair, rate, passes.frames, tasks) for pair in zip(feeds, rows, strict=False)
    ]
    passes.run([*cells, *(meter for own in meters for meter in own)])

    found = []
    for task, own in enumerate(meters):
        tables = [meter.table() for meter in own]
        axes = {
            a: build(VibrationDose, tables[a == "z"][place]) for a, place in seat.places.items()
        }
        peak = build(VibrationDose, tables[2][vertical]).peak
        found.append(Doses(axes, peak, build(SpineDose, tables[3][vertical])))
        for axis in sorted(axes, key=lambda one: -WholeBody.factors[one] * axes[one].vdv):
            place = seat.places[axis]
            if shocks := cells[axis == "z"].lone_shocks(task, place, passes.start):
                shocks.report(seat.channels[place])
    return found
