"""A whole-body assessment in words and a table, for the terminal, Jupyter and the report."""

import math
from collections.abc import Mapping, Sequence
from typing import Protocol

from vibshock._assessment import wording as common
from vibshock._assessment.measuring import Recorded
from vibshock._assessment.method import WholeBody
from vibshock._assessment.whole_body.measuring import Ride
from vibshock._assessment.whole_body.tasks import (
    SIGNS_OF_SHOCKS,
    SPINE_FROM,
    Task,
    daily_a8,
    daily_vdv,
)
from vibshock._base.tables import Block, ResultTable, as_text
from vibshock._base.wording import listed
from vibshock._recordings.pipeline import Outcome

CAUTION = (
    "VSI and VSL were proposed for hand-held tools. No number here is a probability of injury."
)

_MOST_WITH_AXES = 3  # tasks on the screen


class Assessed(common.Assessed, Protocol):
    @property
    def method(self) -> WholeBody: ...
    @property
    def tasks(self) -> Sequence[Task]: ...
    @property
    def vdv(self) -> float | None: ...
    @property
    def spine_dose(self) -> float | None: ...


def blocks(result: Assessed) -> list[Block]:
    found = [text for text, _ in common.findings(result)]
    return [*result.choices, "", table(result), "", *verdict(result), *found, CAUTION]


def screen(result: Assessed, *, is_full: bool = False) -> str:
    """Of many tasks, it shows only the axis that counts, unless `is_full`."""
    is_brief = len(result.tasks) > _MOST_WITH_AXES and not is_full
    below = [*verdict(result), *(text for text, _ in common.findings(result))]
    below = ["--full shows each task's other axes."] * is_brief + below
    shown = table(result, is_brief=is_brief)
    return as_text(
        [*common.wrapped(result.choices), "", shown, "", *common.wrapped(below), CAUTION]
    )


def table(result: Assessed, *, is_brief: bool = False) -> ResultTable:
    tasks, has_day = result.tasks, result.a8 is not None
    header = ["task", "axis", "time", "a_w", "VDV", "crest", "VSI", "VSL"]
    header += ["daily", "A(8)", "daily VDV"] * has_day

    def day(own: Sequence[Task], axis: str, *, is_first: bool) -> Sequence[object]:
        if all(task.daily_time is None for task in own):
            return [None] * 3 * has_day
        time = common.daily_span(math.fsum(task.daily_time or 0 for task in own)) * is_first
        return [time, _figure(daily_a8(own, axis)), _figure(daily_vdv(own, axis))]

    rows: list[list[object]] = []
    for task in tasks:
        shown = [
            (name, one) for name, one in task.axes.items() if name == task.sensor or not is_brief
        ]
        for place, (name, axis) in enumerate(shown):
            values = axis.a_w, axis.vdv, axis.crest_factor, axis.vsi_energy, axis.vsl_energy
            label = name if axis.channel.lower() == name else f"{name} ({axis.channel})"
            row = [task.name * (not place), label, common.span(task.time) * (not place)]
            rows.append([*row, *map(_figure, values), *day([task], name, is_first=not place)])
    axes = list(tasks[0].axes) * (has_day and len(tasks) > 1)
    for place, name in enumerate(axes):
        rows.append(["day" * (not place), name, *[""] * 6, *day(tasks, name, is_first=not place)])
    return ResultTable(header, rows, names=2, totals=len(axes))


def _figure(value: float) -> str:
    return common.supported(value, math.nan)


def verdict(result: Assessed) -> list[str]:
    """With daily times, the first two sentences are the verdicts by A(8) and by the VDV."""
    method, tasks = result.method, result.tasks
    if result.a8 is None or result.vdv is None:
        return [common.no_verdict(tasks, "task"), *_shocks(result)]
    axes = [max(tasks[0].axes, key=lambda axis: f(tasks, axis)) for f in (daily_a8, daily_vdv)]
    a8 = common.standing(f"A(8) on {axes[0]}", result.a8, method, "m/s^2")
    vdv = common.standing(f"The day's VDV on {axes[1]}", result.vdv, method.vdv_limits, "m/s^1.75")
    doubts = [
        f"{name} is {text.removeprefix('That is ')}"
        for name, own in (("A(8)", a8), ("The VDV", vdv))
        for text in own[1:]
    ]
    return [a8[0], vdv[0], *doubts, *_shocks(result), *common.reservations(result, "task")]


def _shocks(result: Assessed) -> list[str]:
    tasks, said = result.tasks, []
    signs = [
        (result.method.factors[name] * axis.vdv, task.name, name, axis.signs_of_shocks)
        for task in tasks
        for name, axis in task.axes.items()
        if axis.signs_of_shocks
    ]
    if signs:
        _, name, axis, ratios = max(signs)
        rough = [task.name for task in tasks if not task.rms_is_enough]
        each = (f"{s} is {_figure(r)} (above {SIGNS_OF_SHOCKS[s]:g})" for s, r in ratios.items())
        said.append(
            f"The RMS alone is not enough for {listed(rough)}, so go by the VDV too. On {axis}"
            f"{f' of {name}' * (len(rough) > 1)}, {listed(each)}."
        )
    if tasks[0].spine_dose is not None:
        top = max(tasks, key=lambda task: task.band_limited_peak)
        dose = f"its spine dose is {_figure(top.spine_dose or 0)} m/s^2 in {common.span(top.time)}"
        day = (
            ""
            if result.spine_dose is None
            else f", and the day's {_figure(result.spine_dose)} m/s^2"
        )
        said.append(
            f"{top.name} has vertical shocks of {_figure(top.band_limited_peak)} m/s^2, above "
            f"{SPINE_FROM:g}: {dose}{day}."
        )
    return said


def choices(
    outcomes: Sequence[Outcome], tasks: Sequence[Task], rides: Mapping[str, Ride], method: WholeBody
) -> list[str]:
    """What was measured and what was chosen for the user, each with its flag."""
    files, (first, *_) = list(rides), rides.values()
    subject = files[0] if len(files) == 1 else f"{len(files)} recordings"
    time = common.span(sum(task.time for task in tasks))
    counts = "of operations" if not first.is_whole else "with any pauses (--exclude, --operations)"
    seats = [ride.seat for ride in rides.values()]
    upwards = (f"{'minus ' * (one.sign < 0)}{one.channels[one.places['z']]!r}" for one in seats)
    reason = "by gravity" if first.seat.is_from_gravity else "as given"
    sensors = [own.sensors["z"] for one in outcomes if (own := one.get(Recorded))]
    bands = listed(sorted({common.band_text(one.band, one.sample_rate) for one in sensors}))
    shocks = "weighted alike" if sensors[0].band == method.weighting else bands
    return [
        f"{subject}: {common.counted(len(tasks), 'task')}, {time} {counts}",
        f"The upward axis z is {listed(dict.fromkeys(upwards))}, {reason} (--vertical). It is "
        f"weighted by {method.weighting.title()}, and x and y by {method.horizontal.title()}; VSI "
        f"and VSL are {shocks} (--weighting). A(8) and the daily VDV have the factor "
        f"{method.factors['x']:g} on x and y. Levels are in m/s^2, and VDVs in m/s^1.75.",
    ]
