"""Daily hand-arm exposure, as in ISO 5349-1 and Directive 2002/44/EC."""

import math
from collections.abc import Iterable

from vibshock import _core
from vibshock._base.checks import number

WORKING_DAY = _core.WORKING_DAY  # s
ACTION_VALUE, LIMIT_VALUE = 2.5, 5.0  # m/s²


def daily_exposure(operations: Iterable[tuple[float, float]]) -> float:
    """The daily exposure A(8) = sqrt(Σ a_hv² T / 8 h), from known values. `assess` measures them.

    Args:
        operations: A pair (a_hv in m/s², T in seconds) for each use of a tool in the day.

    Returns:
        A(8) in m/s².

    Example:
        >>> round(vs.daily_exposure([(4.6, 7200), (6, 3600), (3.6, 7200)]), 1)
        3.6
    """
    pairs = []
    for operation in operations:
        try:
            a_hv, seconds = operation
        except (TypeError, ValueError):
            raise TypeError(f"expected pairs of (a_hv, seconds), got {operation!r}") from None
        pairs.append((number("a_hv", a_hv), number("a duration", seconds)))
    return _core.daily_exposure(pairs)


def time_to_reach(exposure: float, a_hv: float) -> float:
    """The seconds of work at `a_hv` that give an A(8) of `exposure`."""
    return WORKING_DAY * (exposure / a_hv) ** 2 if a_hv > 0 else math.inf
