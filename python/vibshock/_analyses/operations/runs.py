"""From the activity and a level to the spans in which the tool runs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._analyses.operations.levels import SMOOTHING
from vibshock._base.checks import number
from vibshock._engine.activity import Activity
from vibshock._engine.spans import Spans, runs_of

MIN_PAUSE, MIN_DURATION = 1.0, 0.5  # s
_MOST_KNOCKS = 5  # at one end of a run
_LEAST_KNOCK_GAP = 0.15  # s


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


def covered(count: int, spans: Spans, length: int = 1) -> NDArray[np.bool_]:
    """Which of `count` stretches of `length` hold some of a span."""
    begun = np.bincount(spans[:, 0] // length, minlength=count + 1)
    ended = np.bincount(-(-spans[:, 1] // length), minlength=count + 1)
    return np.asarray(np.cumsum(begun - ended)[:count] > 0)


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


def _groups(bursts: Spans, pause: float) -> tuple[Spans, Spans]:
    """The first and last of the bursts between each two pauses of so many intervals."""
    # A pause that begins within an interval has lost that one to the burst.
    firsts = np.flatnonzero(np.append(True, bursts[1:, 0] - bursts[:-1, 1] + 1 > pause))
    return firsts, np.append(firsts[1:], len(bursts)) - 1


def without_knocks(activity: Activity, bursts: Spans, rule: OperationRule) -> Spans:
    """Picking a tool up and putting it down must not lengthen its run, or pass for one."""
    if not len(bursts):
        return bursts
    second = activity.intervals_in(1)
    brief, lengths = second * min(rule.min_duration, MIN_DURATION), np.diff(bursts).ravel()
    firsts, lasts = _groups(bursts, second * rule.min_pause)
    kept = np.ones(len(bursts), bool)
    doubtful = (firsts < lasts) & (np.minimum(lengths[firsts], lengths[lasts]) < brief)
    for first, last in zip(firsts[doubtful].tolist(), lasts[doubtful].tolist(), strict=True):
        own, sizes = bursts[first : last + 1], lengths[first : last + 1]
        if len(own) == 2 and 2 * sizes.sum() < brief:
            kept[first : last + 1] = rule.min_pause > MIN_PAUSE
            continue
        are_blows = 2 * sizes[sizes < brief].sum() > sizes.sum()
        usual = float(np.median(own[1:, 0] - own[:-1, 1])) if are_blows else 0.0
        if 2 * usual >= second * MIN_PAUSE:  # as far apart as knocks are
            continue
        heads, tails = _groups(own, max(2 * usual + 1, second * _LEAST_KNOCK_GAP))
        runs = np.flatnonzero(own[tails, 1] - own[heads, 0] >= brief)
        if runs.size:
            kept[first : first + heads[runs[0]]] = runs[0] > _MOST_KNOCKS
            kept[first + tails[runs[-1]] + 1 : last + 1] = heads.size - runs[-1] > _MOST_KNOCKS + 1
    return bursts[kept] if kept.any() else bursts


def joined(activity: Activity, bursts: Spans, rule: OperationRule) -> Spans:
    """Bursts of intervals as operations of frames."""
    if not len(bursts):
        return bursts
    firsts, lasts = _groups(bursts, activity.intervals_in(rule.min_pause))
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
