"""The tasks of a day on a seat, and what they add up to on each axis."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from vibshock._assessment.method import WholeBody
from vibshock._assessment.tools import Tool
from vibshock._assessment.whole_body.measuring import Doses, Ride
from vibshock._base.units import STANDARD_GRAVITY

SIGNS_OF_SHOCKS = {"the crest factor": 9.0, "MTVV/a_w": 1.5, "VDV/(a_w t^0.25)": 1.75}
"""Above any of these, the RMS alone is not enough."""
SPINE_FROM = round(STANDARD_GRAVITY, 2)  # m/s², as a band-limited peak


class Axis(NamedTuple):
    """What was measured of a task along one axis of the body, without the axis's factor."""

    channel: str
    a_w: float
    vdv: float
    mtvv: float
    crest_factor: float
    vsi_energy: float
    vsl_energy: float
    vsi_wms: float
    vsl_wms: float
    signs_of_shocks: Mapping[str, float]  # those of SIGNS_OF_SHOCKS that are exceeded


@dataclass(frozen=True)
class Task(Tool):
    """A `Tool` of a whole-body assessment: a ride, or a kind of driving.

    Its single values are those of the axis with the highest a_w times the axis's factor, and the
    inherited `a_hv` holds that product too.

    Attributes:
        axes: For "x", "y" and the vertical "z": `channel`, `a_w`, `mtvv` and the VSL in m/s², `vdv`
            of the measured time in m/s^1.75, `crest_factor` and the VSI. No factor is applied.
        sensor: The axis that counts.
        a_w: Its weighted RMS times its factor, in m/s².
        vdv: The largest VDV of any axis times its factor, of the measured time, in m/s^1.75.
        band_limited_peak: Of the vertical axis, in m/s².
        spine_dose: Of the measured time, in m/s². None unless some task's band-limited peak exceeds
            9.81 m/s².
        share: Its contribution to A(8)² on the axis that decides the day.
    """

    __module__ = "vibshock"

    a_hv: float = field(repr=False)
    axes: Mapping[str, Axis] = field(default_factory=dict, repr=False)
    a_w: float = math.nan
    vdv: float = math.nan
    band_limited_peak: float = math.nan
    spine_dose: float | None = None

    @property
    def rms_is_enough(self) -> bool:
        """False if any axis's crest factor, MTVV or VDV shows shocks that a_w understates."""
        return not any(axis.signs_of_shocks for axis in self.axes.values())


def tasks_of(tools: Sequence[Tool], rides: Mapping[str, Ride]) -> list[Task]:
    """`rides` go by their file."""
    tasks = [_task(tool, rides) for tool in tools]
    if not any(task.band_limited_peak > SPINE_FROM for task in tasks):
        tasks = [replace(task, spine_dose=None) for task in tasks]
    return tasks


def _task(tool: Tool, rides: Mapping[str, Ride]) -> Task:
    firsts = (rides[run.file].doses.get(run.number) for run in tool.operations)
    parts = [doses for doses in firsts if doses is not None]
    seat = rides[tool.operations[0].file].seat
    axes = {name: _axis(tool, name, seat.channels[at], parts) for name, at in seat.places.items()}
    return Task(
        **vars(tool),
        axes=axes,
        a_w=tool.a_hv,
        vdv=max(WholeBody.factors[name] * axis.vdv for name, axis in axes.items()),
        band_limited_peak=max(part.band_limited_peak for part in parts),
        spine_dose=_norm(6, ((part.spine.dose, 1) for part in parts)),
    )


def _axis(tool: Tool, name: str, channel: str, parts: Sequence[Doses]) -> Axis:
    doses, reading = [part.axes[name] for part in parts], tool.sensors[name]
    a_w, time = reading.a_hv / WholeBody.factors[name], sum(one.duration for one in doses)
    if not time:
        raise ValueError(f"{channel!r} has no finite samples in {tool.name!r}")
    vdv, mtvv = _norm(4, ((one.vdv, 1) for one in doses)), max(one.mtvv for one in doses)
    ratios = [
        one / (a_w or math.nan) for one in (max(one.peak for one in doses), mtvv, vdv / time**0.25)
    ]
    pairs = zip(SIGNS_OF_SHOCKS.items(), ratios, strict=True)
    signs = {sign: ratio for (sign, most), ratio in pairs if ratio > most}
    shocks = reading.vsi_energy, reading.vsl_energy, reading.vsi_wms, reading.vsl_wms
    return Axis(channel, a_w, vdv, mtvv, ratios[0], *shocks, signs)


def daily_a8(tasks: Sequence[Task], axis: str) -> float:
    """With the axis's factor, like `daily_vdv`. A task without a daily time adds nothing."""
    return WholeBody().day((task.sensors[axis].a_hv, task.daily_time or 0) for task in tasks)


def daily_vdv(tasks: Sequence[Task], axis: str) -> float:
    return WholeBody.factors[axis] * _norm(
        4, ((one.axes[axis].vdv, _repeats(one)) for one in tasks)
    )


def daily_spine_dose(tasks: Sequence[Task]) -> float | None:
    if tasks[0].spine_dose is None:
        return None
    return _norm(6, ((task.spine_dose or 0, _repeats(task)) for task in tasks))


def _repeats(task: Task) -> float:
    return (task.daily_time or 0) / task.time


def _norm(power: int, weighted: Iterable[tuple[float, float]]) -> float:
    return float(math.fsum(value**power * weight for value, weight in weighted) ** (1 / power))
