"""Diagnostics of what the operations leave out, and of pauses where none were looked for."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vibshock._analyses.operations.classes import Probe, quieter_tool
from vibshock._analyses.operations.finding import FoundOperations, find
from vibshock._analyses.operations.levels import SMOOTHING
from vibshock._analyses.operations.runs import MIN_DURATION, OperationRule, covered
from vibshock._base.errors import collected, warn
from vibshock._engine.activity import Activity, Spans

MOST_OUTSIDE = 0.05  # of the energy
_MOST_PAUSED = 0.2  # of the time
_FEW_IMPACTS = 4


def share_outside(activity: Activity, spans: Spans) -> float:
    return activity.share_of_energy(~covered(activity.level.size, spans, activity.length))


def warn_of_vibration_outside(
    found: FoundOperations, weighted: Sequence[float] = (math.nan,)
) -> None:
    warn_of_energy_outside(
        greatest_share(weighted, lambda: share_outside(found.activity, found.spans)), found, ""
    )


def greatest_share(weighted: Sequence[float], unweighted: Callable[[], float]) -> float:
    """Of the energy outside, over the signals analysed. NaN stands for one with its offset."""
    plain = unweighted() if any(map(math.isnan, weighted)) else 0.0
    return max(plain if math.isnan(share) else share for share in weighted)


def warn_of_energy_outside(share: float, found: FoundOperations | None, subject: str) -> None:
    """`found` is None for times that were given."""
    if not share > MOST_OUTSIDE:
        return
    if found is None:
        advice = "list those times too, or let --operations find them"
    elif found.cells is None:
        advice = "the gate is off then; a lower --level (level) or no --gate takes it in"
    else:
        activity = found.activity
        outside = ~covered(activity.level.size, found.spans, activity.length)
        brief = outside & covered(outside.size, found.bursts)
        advice = f"a --level (level) below {found.rule.level:.3g} takes it in"
        if 2 * activity.share_of_energy(brief) > activity.share_of_energy(outside):
            advice = (
                f"it comes in bursts of under {found.rule.min_duration:g} s, which a longer "
                "--min-pause (min_pause) joins and a shorter --min-duration (min_duration) keeps"
            )
    warn(
        f"{subject}{100 * share:.3g} % of the energy lies outside the operations: {advice}",
        "energy_outside",
    )


def _tool_in_pauses(found: FoundOperations, probe: Probe) -> tuple[float, int] | None:
    cells, activity = found.cells, found.activity
    if cells is None or not len(found.spans):
        return None
    running = covered(cells.power.size, found.spans, SMOOTHING * activity.length)
    return quieter_tool(cells, running, activity, probe)


def warn_of_quieter_tool(found: FoundOperations, probe: Probe, first_frame: int) -> None:
    """Beside a loud tool, a quieter one can look like a pause."""
    if tool := _tool_in_pauses(found, probe):
        level, time = tool[0], (first_frame + tool[1]) / found.activity.sample_rate
        warn(
            f"a steady vibration of {level:.3g} around {time:.1f} s counts as a pause; if that is "
            f"idling or a quieter tool, --level {level / 3:.2g} (level) takes it in",
            "quiet_tool",
        )


class Pauses(NamedTuple):
    share: float  # of the time
    may_be_a_tool: bool


def misleading_pauses(activity: Activity, probe: Probe) -> Pauses | None:
    """None where there are too few to mislead. Captured impacts have none."""
    with collected():  # they are for those who asked for operations
        found = find(activity, OperationRule(), probe)
    spans, bursts = found.spans, found.bursts
    paused = 1 - activity.share_of_time(spans)
    is_brief = np.diff(bursts).sum() < activity.intervals_in(MIN_DURATION)
    if paused <= _MOST_PAUSED or (is_brief and len(bursts) <= _FEW_IMPACTS):
        return None
    if (len(spans) == 1 and _rings_out(activity, spans[0])) or not _are_real(found):
        return None
    return Pauses(paused, _tool_in_pauses(found, probe) is not None)


def _rings_out(activity: Activity, span: Spans) -> bool:
    """Whether the energy comes at once, or else falls from each quarter to the next."""
    start, stop = span / activity.length
    edges = np.ceil(np.linspace(start, stop, 5)).astype(int)
    shares = [activity.share_of_energy(slice(*quarter)) for quarter in pairwise(edges)]
    return shares[0] > 0.6 or all(1.3 * later < earlier for earlier, later in pairwise(shares))


def _are_real(found: FoundOperations) -> bool:
    """A subsample hits very short blows only now and then, which looks like bursts. So a second
    around the longest burst and one of the longest pause are read in full."""
    activity = found.activity
    if activity.look_closer is None:
        return True
    pauses = np.concatenate([[0], found.spans.ravel(), [activity.frames]]).reshape(-1, 2)
    pause = pauses[np.diff(pauses).argmax()]
    burst = found.bursts[np.diff(found.bursts).argmax()] * activity.length
    second, levels = min(round(activity.sample_rate), activity.frames), []
    for middle, frames in (
        (int(burst.mean()), second),
        (int(pause.mean()), max(min(second, int(pause[1] - pause[0]) // 2), 1)),
    ):
        start = min(max(middle - frames // 2, 0), activity.frames - frames)
        levels.append(np.hypot.reduce(activity.look_closer(start, frames).level) / frames**0.5)
    return bool(levels[0] > 2 * levels[1])
