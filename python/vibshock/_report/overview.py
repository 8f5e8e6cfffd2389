"""What the first pages show: findings, timelines, and the tools of an assessment."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from vibshock._assessment import wording
from vibshock._assessment.measuring import Recorded
from vibshock._assessment.result import Assessment
from vibshock._assessment.tools import Tool
from vibshock._assessment.whole_body import wording as ride_wording
from vibshock._assessment.whole_body.result import WholeBodyAssessment
from vibshock._base.diagnostics import Diagnostic
from vibshock._base.tables import ResultTable, percent
from vibshock._base.units import in_metres_per_second_squared
from vibshock._recordings.pipeline import Outcome
from vibshock._report import figures
from vibshock._report.page import short
from vibshock._report.sketch import CloseUp, Sketch
from vibshock.plot._scatter import Point
from vibshock.plot._style import Looks, looks_for

_MOST_CLOSE_UPS = 40
_GRAVEST_FIRST = ("above_limit", "above_action", "below_action")
_MOST_RUNS = 20  # listed for a tool, without --details


class Finding(NamedTuple):
    text: str
    is_grave: bool
    picture: str | None


def findings(
    found: Iterable[tuple[str, Sequence[Diagnostic]]], outcomes: Mapping[str, Outcome]
) -> list[Finding]:
    shown, drawn = [], set[int]()
    for text, (first, *_) in found:
        sketch = outcome.get(Sketch) if (outcome := outcomes.get(first.file or "")) else None
        close_up, picture = sketch and sketch.findings.get((first.code, first.channel)), None
        if close_up and id(close_up) not in drawn and len(drawn) < _MOST_CLOSE_UPS:
            drawn.add(id(close_up))
            picture = figures.close_up(close_up)
        shown.append(Finding(text, not text.startswith("Note"), picture))
    return shown


def timeline(outcome: Outcome, groups: Sequence[str | None], looks: Looks) -> str:
    """`groups` has one for each operation."""
    sketch, breakdown = outcome.get(Sketch), outcome.breakdown
    assert sketch is not None
    colors = [looks[group].color if group in looks else "#808080" for group in groups]
    return figures.timeline(sketch.timeline, breakdown and breakdown.operations, colors)


def assessed(result: Assessment, outcomes: Mapping[str, Outcome], details: bool) -> dict[str, Any]:
    """The values of `assessment.html`."""
    tools = [tool for tool in result.tools if tool.runs]
    looks, is_lone = looks_for(tool.name for tool in tools), len(outcomes) == 1
    runs = [(tool.name, run) for tool in tools for run in tool.operations]
    names = {(run.file, run.number): name for name, run in runs}
    timelines = {
        file: timeline(
            one, [names.get((file, n + 1)) for n in range(len(one.breakdown.labels))], looks
        )
        for file, one in outcomes.items()
        if one.breakdown is not None
    }
    points = [Point(run.number if is_lone else None, run._asdict(), name) for name, run in runs]
    ride = result if isinstance(result, WholeBodyAssessment) else None
    grades = [result.verdict, ride and ride.vdv_verdict]
    most = None if details else _MOST_RUNS
    return {
        "result": result,
        "is_ride": ride is not None,
        "grade": next((grade for grade in _GRAVEST_FIRST if grade in grades), ""),
        "verdict": ride_wording.verdict(ride) if ride else wording.verdict(result),
        "caution": (ride_wording if ride else wording).CAUTION,
        "table": ride_wording.table(ride) if ride else wording.table(result),
        "findings": findings(wording.findings(result), outcomes),
        "looks": looks,
        "timelines": timelines,
        "scatter": figures.scatter(points, "m/s^2", looks, ["energy"]),
        "tools": [] if ride else list(_tools(tools, outcomes, looks, most)),
    }


def _tools(
    tools: Sequence[Tool], outcomes: Mapping[str, Outcome], looks: Looks, most: int | None
) -> Iterator[tuple[Tool, ResultTable, str | None]]:
    for tool in tools:
        longest = max(tool.operations, key=lambda run: run.stop - run.start)
        sketch = outcomes[longest.file].get(Sketch)
        trace = sketch and sketch.tools.get(longest.number)
        picture = figures.close_up(CloseUp(trace, []), looks[tool.name].color) if trace else None
        yield tool, _runs(tool, outcomes, most), picture


def _runs(tool: Tool, outcomes: Mapping[str, Outcome], most: int | None) -> ResultTable:
    """With the weighted RMS of each axis of the sensor that counts."""
    runs = tool.operations
    has_files = len({run.file for run in runs}) > 1
    axes = {file: _axes(outcomes[file], tool.sensor) for file in {run.file for run in runs}}
    levels = np.array([[rms[run.number - 1] for rms in axes[run.file].values()] for run in runs])
    lengths = np.array([run.stop - run.start for run in runs])
    energies = lengths * np.square([run.a_hv for run in runs])
    shares = energies / (np.nansum(energies) or math.nan)
    rows: list[list[object]] = [
        [
            *[short(run.file)] * has_files,
            run.number,
            *(f"{seconds:.1f}" for seconds in (run.start, run.stop - run.start)),
            *(*own, run.a_hv, run.vsi_energy, run.vsl_energy, percent(share, 0)),
        ]
        for run, own, share in zip(runs[:most], levels.tolist(), shares, strict=False)
    ]
    if len(runs) > 1:
        together = np.sqrt(np.nansum(levels.T**2 * lengths, axis=1) / lengths.sum()).tolist()
        values = [*together, tool.a_hv, tool.vsi_energy, tool.vsl_energy, "100 %"]
        rows.append(["all", *[""] * (1 + has_files), f"{tool.time:.1f}", *values])
    header = [*["file"] * has_files, "run", "start_time", "active_time"]
    header += [*(f"a_hw {name}" for name in axes[runs[0].file]), "a_hv", "VSI", "VSL", "share"]
    return ResultTable(header, rows, 1 + has_files, totals=len(runs) > 1, digits=3)


def _axes(outcome: Outcome, sensor: str | None) -> dict[str, Any]:
    """The weighted RMS of each operation in m/s², by axis."""
    recorded, breakdown = outcome.get(Recorded), outcome.breakdown
    assert recorded is not None
    assert breakdown is not None
    weighted = {one.channel: one for one in reversed(breakdown.each)}  # which come first
    return {
        name: (in_metres_per_second_squared(weighted[name].unit) or 1) * weighted[name].rms
        for name in recorded.sensors[sensor or ""].axes[:-1]
    }
