"""Finds the operations of a recording: the times in which the tool runs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._analyses.operations.classes import Probe, corrected_level
from vibshock._analyses.operations.levels import Cells, switching_level, vibration_level
from vibshock._analyses.operations.runs import (
    MIN_DURATION,
    MIN_PAUSE,
    OperationRule,
    bursts_above,
    covered,
    joined,
    without_knocks,
)
from vibshock._base.errors import warn
from vibshock._base.results import Result
from vibshock._engine.activity import Activity, Spans
from vibshock._engine.spans import runs_of

_FEWEST_BLOWS = 3
_MUCH = 0.2  # of the energy, and of the bursts
_SHORTEST_RUN = 0.2  # s


class Operations(Result):
    """When the tool runs. Times are in seconds from the first sample.

    Attributes:
        start: Where each operation begins.
        stop: Where it ends.
        count: How many there are.
        level: From which the tool counts as running; 0 where there is no pause. With `min_pause`
            and `min_duration`, it is None for times that were given.
        active_time: The sum of the operations' lengths, less what is excluded.
        duration: The length of the recording, or of the part that was searched.
    """

    _along = ("start", "stop")

    start: NDArray[np.float64]
    stop: NDArray[np.float64]
    count: int
    level: float | None
    min_pause: float | None
    min_duration: float | None
    active_time: float
    duration: float

    def _active_times(self) -> NDArray[np.float64]:
        excluded = self._known().excluded
        return self.stop - self.start - (0 if excluded is None else excluded)


class FoundOperations(NamedTuple):
    """Operations in frames, and what they were found from."""

    spans: Spans
    rule: OperationRule  # as it was applied
    activity: Activity
    bursts: Spans  # the intervals above the level, also those that are too brief
    cells: Cells | None = None  # None for a switch

    def operations(self, first_frame: int) -> Operations:
        rate = self.activity.sample_rate
        start, stop = (first_frame + self.spans.T) / rate
        return Operations(
            start=start,
            stop=stop,
            count=len(self.spans),
            **self.rule._asdict(),
            active_time=int(np.diff(self.spans).sum()) / rate,
            duration=self.activity.frames / rate,
        )


def find(
    activity: Activity, rule: OperationRule, probe: Probe, subject: str = ""
) -> FoundOperations:
    """`subject` starts an error."""
    if activity.mean.size and _is_switch(activity):
        return _find_by_switch(activity, rule, subject)
    # Longer times than the usual ones must not hide the classes that give the level.
    cells = Cells.of(activity, min(rule.min_pause, MIN_PAUSE), min(rule.min_duration, MIN_DURATION))
    level = rule.level
    if level is None:
        level = corrected_level(vibration_level(cells), cells, activity, probe)
    bursts = bursts_above(activity, level)
    spans = joined(activity, without_knocks(activity, bursts, rule), rule)
    found = FoundOperations(spans, rule._replace(level=level), activity, bursts, cells)
    return _with_brief_bursts(found) if rule == OperationRule() else found


def _with_brief_bursts(found: FoundOperations) -> FoundOperations:
    """Where the defaults leave out much and nothing runs for long, the brief bursts are the tool:
    short runs as of a wrench, or single blows as of a nail gun."""
    spans, rule, activity, bursts, _ = found
    second, count = activity.intervals_in(1), activity.level.size
    lone = ~covered(count, spans, activity.length)[bursts[:, 0]]
    if len(spans) and not (
        np.diff(bursts).max() < second
        and lone.sum() >= max(_FEWEST_BLOWS, _MUCH * len(bursts))
        and activity.share_of_energy(covered(count, bursts[lone])) > _MUCH
    ):
        return found
    if lone.sum() > 1 and _are_short_runs(activity, bursts[lone]):
        length = np.median(np.diff(bursts[lone])) / second
        applied = rule._replace(min_duration=math.floor(10 * length / 2) / 10)
        message = (
            f"the tool runs in bursts of about {length:.1g} s, so those from "
            f"{applied.min_duration:g} s count as operations; --min-duration (min_duration) sets "
            "that time"
        )
    elif lone.sum() >= _FEWEST_BLOWS:
        gap = np.median((bursts[1:, 0] - bursts[:-1, 1])[lone[1:] | lone[:-1]]) / second
        applied = rule._replace(min_pause=float(math.ceil(2 * gap)))
        message = (
            f"there are only single blows, about {gap:.2g} s apart, so gaps under "
            f"{applied.min_pause:g} s count as part of an operation; --min-pause (min_pause) "
            "sets that time, and --min-duration 0 makes each blow an operation"
        )
    else:
        applied, message = rule, ""
    if len(spans := joined(activity, without_knocks(activity, bursts, applied), applied)):
        warn(message, "operations")
        return found._replace(spans=spans, rule=applied)
    warn(
        f"nothing lasts {rule.min_duration:g} s, so the whole recording is taken as one "
        "operation; --min-duration (min_duration) takes in briefer ones",
        "operations",
    )
    return found._replace(
        spans=np.array([[0, activity.frames]]),
        rule=rule._replace(level=0.0),
        bursts=bursts_above(activity, 0),
    )


def _are_short_runs(activity: Activity, bursts: Spans) -> bool:
    """A run keeps its level, where a blow rings out."""
    if np.median(np.diff(bursts)) < activity.intervals_in(_SHORTEST_RUN):
        return False
    energy = np.append(0, np.cumsum(np.square(activity.level / activity.level.max())))
    start, stop = bursts.T
    late, whole = energy[stop] - energy[(start + stop) // 2], energy[stop] - energy[start]
    return bool(np.mean(late > 0.25 * whole) > 0.5)


def _is_switch(gate: Activity) -> bool:
    """A gate that vibrates more than its mean moves is an accelerometer."""
    size = max(np.abs(gate.mean).max(), gate.level.max()) or 1.0
    return bool(np.var(gate.mean / size) >= np.mean(np.square(gate.level / size)))


def _find_by_switch(gate: Activity, rule: OperationRule, subject: str) -> FoundOperations:
    level = switching_level(gate.mean) if rule.level is None else rule.level
    if level is None:
        raise ValueError(
            f"{subject}the gate has no clear off and on, but lies between {gate.mean.min():.3g} "
            f"and {gate.mean.max():.3g}: give the value from which it is on with --level (level)"
        )
    bursts = runs_of(gate.mean >= level)
    return FoundOperations(joined(gate, bursts, rule), rule._replace(level=level), gate, bursts)
