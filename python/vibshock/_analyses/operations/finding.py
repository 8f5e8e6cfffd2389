"""Finds the operations of a recording: the times in which the tool runs."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._analyses.operations.levels import Cells, switching_level, vibration_level
from vibshock._analyses.operations.runs import (
    MIN_DURATION,
    MIN_PAUSE,
    OperationRule,
    bursts_above,
    joined,
    runs_of,
)
from vibshock._base.errors import collected, warn
from vibshock._base.results import Result
from vibshock._engine.activity import Activity, Spans

_FEWEST_BLOWS = 3
_FEW_IMPACTS = 4
_MOST_PAUSED = 0.2  # of the time


class Operations(Result):
    """When the tool runs. Times are in seconds from the first sample.

    Attributes:
        start: Where each operation begins.
        stop: Where it ends.
        count: How many there are.
        level: From which the tool counts as running; 0 where there is no pause. With `min_pause`
            and `min_duration`, it is None for times that were given.
        active_time: The sum of the operations' lengths.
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


class Finding(NamedTuple):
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


def find_strictly(activity: Activity, rule: OperationRule) -> Finding:
    # Longer times than the usual ones must not hide the classes that give the level.
    cells = Cells.of(activity, min(rule.min_pause, MIN_PAUSE), min(rule.min_duration, MIN_DURATION))
    level = vibration_level(cells) if rule.level is None else rule.level
    bursts = bursts_above(activity, level)
    return Finding(
        joined(activity, bursts, rule), rule._replace(level=level), activity, bursts, cells
    )


def find(activity: Activity, rule: OperationRule, subject: str = "") -> Finding:
    """Where the defaults leave nothing but single blows, those are the tool. `subject` starts an
    error."""
    if activity.mean.size and _is_switch(activity):
        return _find_by_switch(activity, rule, subject)
    found = find_strictly(activity, rule)
    if len(found.spans) or rule != OperationRule():
        return found
    if len(found.bursts) >= _FEWEST_BLOWS:
        gap = np.median(found.bursts[1:, 0] - found.bursts[:-1, 1]) / activity.intervals_in(1)
        applied = found.rule._replace(min_pause=float(math.ceil(2 * gap)))
        if len(spans := joined(activity, found.bursts, applied)):
            warn(
                f"there are only single blows, about {gap:.2g} s apart, so gaps under "
                f"{applied.min_pause:g} s count as part of an operation; --min-pause (min_pause) "
                "sets that time, and --min-duration 0 makes each blow an operation",
                "operations",
            )
            return found._replace(spans=spans, rule=applied)
    warn(
        f"nothing lasts {rule.min_duration:g} s, so the whole recording is taken as one "
        "operation; --min-duration (min_duration) takes in briefer ones",
        "operations",
    )
    return find_strictly(activity, rule._replace(level=0.0))


def _is_switch(gate: Activity) -> bool:
    """A gate that vibrates more than its mean moves is an accelerometer."""
    size = max(np.abs(gate.mean).max(), gate.level.max()) or 1.0
    return bool(np.var(gate.mean / size) >= np.mean(np.square(gate.level / size)))


def _find_by_switch(gate: Activity, rule: OperationRule, subject: str) -> Finding:
    level = switching_level(gate.mean) if rule.level is None else rule.level
    if level is None:
        raise ValueError(
            f"{subject}the gate has no clear off and on, but lies between {gate.mean.min():.3g} "
            f"and {gate.mean.max():.3g}: give the value from which it is on with --level (level)"
        )
    bursts = runs_of(gate.mean >= level)
    return Finding(joined(gate, bursts, rule), rule._replace(level=level), gate, bursts)


def share_of_pauses(activity: Activity) -> float:
    """Of the time, where there are enough to mislead; otherwise 0. Captured impacts have none."""
    with collected():  # they are for those who asked for operations
        spans, _, _, bursts, _ = find(activity, OperationRule())
    paused = 1 - int(np.diff(spans).sum()) / activity.frames
    is_brief = np.diff(bursts).sum() < activity.intervals_in(MIN_DURATION)
    if paused <= _MOST_PAUSED or (is_brief and len(bursts) <= _FEW_IMPACTS):
        return 0.0
    is_impact = len(spans) == 1 and _rings_out(activity, spans[0])
    return paused if not is_impact and _are_real(activity, spans) else 0.0


def _rings_out(activity: Activity, span: Spans) -> bool:
    """Whether the energy comes at once, or else falls from each quarter to the next."""
    start, stop = span / activity.length
    edges = np.ceil(np.linspace(start, stop, 5)).astype(int)
    shares = [activity.share_of_energy(slice(*quarter)) for quarter in pairwise(edges)]
    return shares[0] > 0.6 or all(1.3 * later < earlier for earlier, later in pairwise(shares))


def _are_real(activity: Activity, spans: Spans) -> bool:
    """A glimpse hits very short blows only now and then, which looks like bursts. So a second of
    the longest operation and one of the longest pause are read in full."""
    if activity.look_closer is None:
        return True
    pauses = np.concatenate([[0], spans.ravel(), [activity.frames]]).reshape(-1, 2)
    levels = []
    for stretches in (spans, pauses):
        start, stop = stretches[np.diff(stretches).argmax()].tolist()
        frames = max(min(round(activity.sample_rate), (stop - start) // 2), 1)
        levels.append(
            np.hypot.reduce(activity.look_closer((start + stop - frames) // 2, frames).level)
            / math.sqrt(frames)
        )
    return bool(levels[0] > 2 * levels[1])
