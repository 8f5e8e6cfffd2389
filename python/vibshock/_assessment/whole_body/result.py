"""The result of a whole-body assessment, as values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from vibshock._assessment.method import WholeBody
from vibshock._assessment.result import Assessment, codes_of
from vibshock._assessment.tools import Tool
from vibshock._assessment.whole_body import wording
from vibshock._assessment.whole_body.measuring import Ride
from vibshock._assessment.whole_body.tasks import (
    Axis,
    Task,
    daily_a8,
    daily_spine_dose,
    daily_vdv,
    tasks_of,
)
from vibshock._base.diagnostics import Diagnostic
from vibshock._base.tables import Block
from vibshock._recordings.pipeline import Outcome

_SHOCKS = ("vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms")


@dataclass(frozen=True, repr=False)
class WholeBodyAssessment(Assessment):
    """An `Assessment` of a seat. Each axis is summed over the tasks, and the largest sum counts.

    Attributes:
        tools: A `Task` for each. `tasks` is the same list.
        a8: The daily exposure in m/s². Without daily times it is None, like the rest.
        points: The exposure points: 100 are an A(8) of 0.5 m/s².
        verdict: "below_action", "above_action" or "above_limit", by A(8) alone.
        vdv: The day's vibration dose value, in m/s^1.75.
        vdv_verdict: The same words, by the VDV alone. With shocks it is often the graver one.
        spine_dose: The day's, in m/s². None unless a band-limited peak exceeds 9.81 m/s².
    """

    __module__ = "vibshock"

    method: WholeBody
    vdv: float | None = None
    vdv_verdict: str | None = None
    spine_dose: float | None = None

    @property
    def tasks(self) -> list[Task]:
        """The rides, or the labels of their operations, in order of first use."""
        return [tool for tool in self.tools if isinstance(tool, Task)]

    def to_rows(self) -> list[dict[str, Any]]:
        """The rows of `vibshock assess --whole-body --json`.

        Returns:
            A row per task, and a last one whose `tool` is "day". A task's `vdv` and `spine_dose`
            are of the measured time, and the day's of the day. Keys that end in _x, _y or _z are of
            one axis: measured values without its factor, and `a8` and `daily_vdv` with it.

        Example:
            >>> np.save("van.npy", np.outer(np.sin(np.arange(9000) / 16), [1, 1, 2]) + [0, 0, 9.81])
            >>> day = vs.assess("van.npy", 4 * 3600, whole_body=True, sample_rate=500, unit="m/s2")
            >>> day.to_rows()[-1]["verdict"]
            'above_action'
        """
        rows: list[dict[str, Any]] = []
        for task in self.tasks:
            row = {"tool": task.name, "runs": task.runs, "time": task.time, "axis": task.sensor}
            row |= {key: getattr(task, key) for key in ("a_w", "vdv", *_SHOCKS, "rms_is_enough")}
            row |= {"band_limited_peak": task.band_limited_peak, "spine_dose": task.spine_dose}
            row |= {key: getattr(task, key) for key in ("daily_time", "a8", "points", "share")}
            row |= dict.fromkeys(("verdict", "vdv_verdict")) | _daily([task])
            for name, axis in task.axes.items():
                row |= {f"{key}_{name}": getattr(axis, key) for key in Axis._fields[:-1]}
            rows.append(row | {"diagnostics": codes_of(task.diagnostics)})
        day: dict[str, Any] = dict.fromkeys(rows[0]) | {"tool": "day"} | _daily(self.tasks)
        day |= {key: sum(row[key] for row in rows) for key in ("runs", "time")}
        day["rms_is_enough"] = all(task.rms_is_enough for task in self.tasks)
        if self.a8 is not None:
            keys = "a8", "points", "verdict", "vdv", "vdv_verdict", "spine_dose"
            day |= {key: getattr(self, key) for key in keys} | {"share": 1.0}
            day["daily_time"] = math.fsum(task.daily_time or 0 for task in self.tasks)
            day["axis"] = max(self.tasks[0].axes, key=lambda name: day[f"a8_{name}"])
        return [*rows, day | {"diagnostics": codes_of(self.diagnostics)}]

    def _screen(self, *, is_full: bool = False) -> str:
        return wording.screen(self, is_full=is_full)

    def _blocks(self) -> list[Block]:
        return wording.blocks(self)


def _daily(tasks: Sequence[Task]) -> dict[str, Any]:
    has_time = any(task.daily_time is not None for task in tasks)
    return {
        f"{key}_{axis}": daily(tasks, axis) if has_time else None
        for key, daily in (("a8", daily_a8), ("daily_vdv", daily_vdv))
        for axis in tasks[0].axes
    }


def require_same_axes(outcomes: Sequence[Outcome]) -> None:
    files = {"".join(ride.seat.places): one.file for one in outcomes if (ride := one.get(Ride))}
    if len(files) > 1:
        each = " and ".join(f"{file} has {', '.join(axes)}" for axes, file in files.items())
        raise ValueError(f"a day is summed axis by axis, but {each}")


def assessed(
    tools: Sequence[Tool],
    outcomes: Sequence[Outcome],
    diagnostics: list[Diagnostic],
    method: WholeBody,
) -> WholeBodyAssessment:
    """From tools that have their daily times."""
    rides = {one.file: ride for one in outcomes if (ride := one.get(Ride))}
    tasks = tasks_of(tools, rides)
    # What the rate or the length lacks is said once, of the vertical weighting.
    diagnostics = [one for one in diagnostics if one.weightings != (method.horizontal,)]
    choices = wording.choices(outcomes, tasks, rides, method)
    result = WholeBodyAssessment(list(tasks), None, None, None, diagnostics, method, choices)
    if all(task.daily_time is None for task in tasks):
        return result
    a8, axis = max((daily_a8(tasks, axis), axis) for axis in tasks[0].axes)
    vdv = max(daily_vdv(tasks, axis) for axis in tasks[0].axes)
    return replace(
        result,
        tools=[
            task
            if task.daily_time is None
            else replace(task, share=(daily_a8([task], axis) / (a8 or 1)) ** 2)
            for task in tasks
        ],
        a8=a8,
        points=method.points(a8),
        verdict=method.verdict(a8),
        vdv=vdv,
        vdv_verdict=method.vdv_limits.verdict(vdv),
        spine_dose=daily_spine_dose(tasks),
    )
