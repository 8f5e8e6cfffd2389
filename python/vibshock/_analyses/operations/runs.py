"""From the activity and a level to the spans in which the tool runs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._analyses.operations.levels import SMOOTHING
from vibshock._base.checks import number
from vibshock._engine.activity import Activity, Spans

MIN_PAUSE, MIN_DURATION = 1.0, 0.5  # s


class OperationRule(NamedTuple):
    """What counts as an operation. Without a level, the recording itself gives one."""

    level: float | None = None
    min_pause: float = MIN_PAUSE
    min_duration: float = MIN_DURATION

    def checked(self, *, is_gate: bool = False) -> "OperationRule":
        level = None if self.level is None else number("level", self.level)
        if level is not None and not (math.isfinite(level) and (is_gate or level >= 0)):
            raise ValueError(f"level must be finite and at least 0, got {self.level}")
        for name, seconds in zip(self._fields[1:], self[1:], strict=True):
            if not 0 <= number(name, seconds) < math.inf:
                raise ValueError(f"{name} must be finite and at least 0 seconds, got {seconds}")
        return OperationRule(level, float(self.min_pause), float(self.min_duration))


def runs_of(active: NDArray[np.bool_]) -> Spans:
    edges = np.flatnonzero(np.diff(active, prepend=False, append=False))
    return edges.astype(np.int64).reshape(-1, 2)


def bursts_above(activity: Activity, level: float) -> Spans:
    """In intervals. The level is smoothed to decide, and taken as it is to place the edges."""
    if level == 0:
        return np.array([[0, activity.level.size]])
    with np.errstate(over="ignore"):
        power = np.square(activity.level / level).clip(max=SMOOTHING)
    reach = SMOOTHING // 2
    sums = np.convolve(np.pad(power, reach, mode="edge"), np.ones(SMOOTHING), mode="valid")
    runs, reached = runs_of(sums >= SMOOTHING), np.flatnonzero(power >= 1)
    first, after = np.searchsorted(reached, runs.T)
    kept = first < after
    return np.column_stack([reached[first[kept]], reached[after[kept] - 1] + 1])


def joined(activity: Activity, bursts: Spans, rule: OperationRule) -> Spans:
    """Bursts of intervals as operations of frames."""
    if not len(bursts):
        return bursts
    gaps = bursts[1:, 0] - bursts[:-1, 1]
    # A pause that begins within an interval has lost that one to the burst.
    firsts = np.flatnonzero(np.append(True, gaps + 1 > activity.intervals_in(rule.min_pause)))
    lasts = np.append(firsts[1:], len(bursts)) - 1
    start, stop = bursts[firsts, 0], bursts[lasts, 1]
    quiet = stop - start - np.add.reduceat(bursts[:, 1] - bursts[:, 0], firsts)
    # Separate blows own the time between them, and so half a gap at either end.
    are_blows = (lasts - firsts > 1) & (2 * quiet > stop - start)
    gap = np.where(are_blows, quiet // np.maximum(lasts - firsts, 1), 0)
    margin = np.maximum(gap - SMOOTHING, 0) // 2
    end = activity.level.size
    spans = np.column_stack([start - margin, stop + margin])
    spans[0, 0] *= start[0] > gap[0] + 1
    spans[-1, 1] = end if end - stop[-1] <= gap[-1] + 1 else spans[-1, 1]
    spans = (spans * activity.length).clip(0, activity.frames)
    is_whole = np.diff(spans).ravel() == activity.frames
    kept: Spans = spans[
        is_whole | (np.diff(spans).ravel() / activity.sample_rate >= rule.min_duration)
    ]
    return kept
