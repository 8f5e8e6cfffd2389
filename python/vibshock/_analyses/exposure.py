"""Daily hand-arm exposure, as in ISO 5349-1 and Directive 2002/44/EC."""

import math
from collections.abc import Iterable

from vibshock._base.checks import number

WORKING_DAY = 28_800.0  # s
ACTION_VALUE, LIMIT_VALUE = 2.5, 5.0  # m/s²


def daily_exposure(operations: Iterable[tuple[float, float]]) -> float:
    """A(8) in m/s², from a pair (a_hv in m/s², duration in seconds) per operation of the day."""
    terms = []
    for operation in operations:
        try:
            a_hv, seconds = operation
        except (TypeError, ValueError):
            raise TypeError(f"expected pairs of (a_hv, seconds), got {operation!r}") from None
        a_hv, seconds = number("a_hv", a_hv), number("a duration", seconds)
        if not (0 <= a_hv < math.inf and 0 <= seconds < math.inf):
            raise ValueError(f"a_hv and seconds must be finite and at least 0, got {operation!r}")
        terms.append(a_hv * math.sqrt(seconds / WORKING_DAY))
    if not terms:
        raise ValueError("expected at least one pair of (a_hv, seconds), got none")
    return math.hypot(*terms)


def time_to_reach(exposure: float, a_hv: float) -> float:
    """The seconds of work at `a_hv` that give an A(8) of `exposure`."""
    return WORKING_DAY * (exposure / a_hv) ** 2 if a_hv > 0 else math.inf
