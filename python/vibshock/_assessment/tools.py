"""The tools of all recordings, each from its runs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from vibshock._analyses.exposure import time_to_reach
from vibshock._assessment.measuring import Group, Recorded, Runs, ShockMetrics, of_spill_files
from vibshock._assessment.method import HandArm
from vibshock._base.diagnostics import Diagnostic, codes_for
from vibshock._base.errors import warn
from vibshock._base.results import Floats
from vibshock._base.settings import Settings
from vibshock._base.wording import listed
from vibshock._recordings.pipeline import Outcome


class Operation(NamedTuple):
    """One run of a tool, as the sensor that counts measured it."""

    file: str
    number: int  # among the file's operations, from 1
    start: float
    stop: float
    a_hv: float
    vsi_energy: float
    vsl_energy: float


class Reading(NamedTuple):
    """What one sensor measured of a tool's runs together."""

    a_hv: float
    vsi_energy: float = math.nan
    vsl_energy: float = math.nan
    vsi_wms: float = math.nan
    vsl_wms: float = math.nan
    blows_per_second: float = math.nan
    scatter: tuple[float, ...] = (math.nan,) * 3  # between runs, of a_hv, VSI and VSL, as shares


@dataclass(frozen=True)
class Tool:
    """A tool of an `Assessment`. Levels are in m/s², and times in seconds.

    Attributes:
        name: A label, the name of a file or folder, or a letter for a guess.
        runs: How many operations were measured; 0 for a tool of `other`.
        time: How long they last together.
        a_hv: The vibration total value of those operations, weighted by Wh.
        vsi_energy: With `vsl_energy`, `vsi_wms` and `vsl_wms`, exact for all of them as one signal,
            in the band for shocks.
        blows_per_second: NaN for a steady vibration.
        time_to_action: How long this tool alone takes to reach the action value.
        time_to_limit: The same for the limit value.
        daily_time: None if none was given, and then so are `a8`, `points` and `share`.
        a8: The A(8) of this tool alone.
        points: Its exposure points, which add up over tools.
        share: Its part of the day's points, from 0 to 1.
        sensor: The one with the highest a_hv, whose values these are; None if it has no name.
        sensors: The same values for each sensor.
        operations: The file, number, start, stop, a_hv, VSI and VSL of each run.
        diagnostics: Those that concern it.
        is_guess: Whether its runs were grouped by likeness.
    """

    __module__ = "vibshock"

    name: str
    runs: int
    time: float
    a_hv: float
    vsi_energy: float
    vsl_energy: float
    vsi_wms: float
    vsl_wms: float
    blows_per_second: float
    time_to_action: float
    time_to_limit: float
    daily_time: float | None = None
    a8: float | None = None
    points: float | None = None
    share: float | None = None
    sensor: str | None = None
    sensors: Mapping[str, Reading] = field(default_factory=dict, repr=False)
    operations: Sequence[Operation] = field(default=(), repr=False)
    diagnostics: Sequence[Diagnostic] = field(default=(), repr=False)
    is_guess: bool = False


def tool_of(name: str, sensors: Mapping[str, Reading], method: HandArm) -> Tool:
    """Without runs."""
    sensor = max(sensors, key=lambda one: np.nan_to_num(sensors[one].a_hv))
    a_hv, vsi, vsl, vsi_wms, vsl_wms, blows, _ = sensors[sensor]
    action, limit = (time_to_reach(value, a_hv) for value in (method.action, method.limit))
    values = a_hv, vsi, vsl, vsi_wms, vsl_wms, blows, action, limit
    return Tool(name, 0, 0.0, *values, sensor=sensor or None, sensors=sensors)


class _Part(NamedTuple):
    """A tool's runs in one recording."""

    outcome: Outcome
    recorded: Recorded
    number: int

    @property
    def group(self) -> Group:
        return self.recorded.groups[self.number]

    def runs(self, sensor: str) -> Floats:
        return np.array([a[self.group.members] for a in self.recorded.sensors[sensor].runs])

    def times(self) -> tuple[Floats, Floats]:
        assert self.outcome.breakdown is not None
        operations, members = self.outcome.breakdown.operations, self.group.members
        return operations.start[members], operations.stop[members]


def tools_of(
    outcomes: Sequence[Outcome], names: Mapping[str, str], method: HandArm, settings: Settings
) -> list[Tool]:
    """`names` has that of each file's tool. In a lone file, letters stand by themselves."""
    parts: dict[str, list[_Part]] = {}
    for outcome in outcomes:
        if (recorded := outcome.get(Recorded)) is None:  # a folder's file that is no recording
            continue
        has_several = sum(bool(group.letter) for group in recorded.groups) > 1
        for number, (_, label, letter) in enumerate(recorded.groups):
            own = f"{names[outcome.file]} {letter}" if has_several else names[outcome.file]
            name = label or (letter if letter and len(names) == 1 else own)
            parts.setdefault(name, []).append(_Part(outcome, recorded, number))
    return [_measured(name, own, method, settings) for name, own in parts.items()]


def _measured(name: str, parts: Sequence[_Part], method: HandArm, settings: Settings) -> Tool:
    rates = {tuple(one.sample_rate for one in part.recorded.sensors.values()) for part in parts}
    if len(rates) > 1:
        warn(
            f"the runs of {name!r} have sample rates of "
            f"{listed(f'{own[0]:g}' for own in sorted(rates))} Hz, so the faster ones weigh more "
            f"in its VSI and VSL; {method.symbol} goes by time",
            "unlike_runs",
        )
    runs = {
        sensor: Runs(*np.hstack([part.runs(sensor) for part in parts]))
        for sensor in parts[0].recorded.sensors
    }
    readings = {s: _reading(own, _shocks(name, parts, s, settings)) for s, own in runs.items()}
    tool = tool_of(name, readings, method)
    own = runs[tool.sensor or ""]
    places = [
        (part.outcome.file, index + 1, start, stop)
        for part in parts
        for index, (start, stop) in zip(
            part.group.members, np.transpose(part.times()).tolist(), strict=True
        )
    ]
    values = np.transpose([own.magnitude, own.vsi, own.vsl]).tolist()
    return replace(
        tool,
        runs=len(places),
        time=math.fsum(own.time),
        operations=[Operation(*place, *row) for place, row in zip(places, values, strict=True)],
        diagnostics=[one for part in parts for one in _diagnostics(part)],
        is_guess=any(part.group.letter for part in parts),
    )


def _shocks(name: str, parts: Sequence[_Part], sensor: str, settings: Settings) -> ShockMetrics:
    found = [part.recorded.sensors[sensor].shocks[part.number] for part in parts]
    paths = [one for one in found if isinstance(one, str)]
    if len(paths) == len(found):
        return of_spill_files(paths, settings)
    if len(found) > 1 or isinstance(found[0], str):
        raise ValueError(f"two tools would be named {name!r}: rename a file or a label")
    return found[0]


def _reading(runs: Runs, shocks: ShockMetrics) -> Reading:
    time, has_blows = runs.time.sum(), np.isfinite(runs.blows_per_second)
    size = float(np.nan_to_num(runs.magnitude).max()) or 1.0
    a_hv = size * math.sqrt(np.nansum((runs.magnitude / size) ** 2 * runs.time) / (time or np.nan))
    blows = math.nan
    if 2 * runs.time[has_blows].sum() > time:
        blows = float(np.average(runs.blows_per_second[has_blows], weights=runs.time[has_blows]))
    return Reading(a_hv, *shocks, blows, tuple(map(_scatter, (runs.magnitude, runs.vsi, runs.vsl))))


def _scatter(values: Floats) -> float:
    values = values[np.isfinite(values)]
    return float(np.std(values / values.mean(), ddof=1)) if values[1:].any() else math.nan


def _diagnostics(part: _Part) -> list[Diagnostic]:
    """Those of its axes and its times."""
    axes = {axis for sensor in part.recorded.sensors.values() for axis in sensor.axes}
    return [
        one
        for one in part.outcome.diagnostics
        if any(codes_for([one], axes, (one.weightings or [None])[0], *part.times()))
    ]
