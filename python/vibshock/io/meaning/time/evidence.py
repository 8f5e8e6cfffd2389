"""Choosing among statements and clocks that give one signal different rates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from vibshock.io.meaning.metadata.variable import Variable
from vibshock.io.meaning.time.axes import is_epoch
from vibshock.io.meaning.time.monotonicity import is_whole
from vibshock.io.meaning.time.time_axis import TimeAxis

Conflict = Callable[[str], None]
"""Takes the description of a contradiction."""

_RATES_AGREE = 0.01
_UNEVEN_AGREE = 0.1
_MOST_DECIMATION = 9  # beyond it, whole numbers more likely count a timer's ticks than ms
_USUAL_RATE = 1e3  # Hz


class Reading(NamedTuple):
    """What one clue gives, with the warnings that are due if it is used."""

    axis: TimeAxis
    faults: Sequence[str] = ()
    time: Variable | None = None
    is_weak: bool = False  # a name such as "data rate" may mean something else

    @property
    def rate(self) -> float:
        return self.axis.sample_rate or 0.0

    def __str__(self) -> str:
        return f"{self.axis.origin} gives {self.rate:.9g} Hz"


def agreed(readings: Sequence[Reading], conflict: Conflict) -> Reading | None:
    """The first, unless another contradicts it."""
    for other in readings[1:]:
        if differ(readings[0], other):
            conflict(f"{readings[0]} and {other}, so neither is used")
            return None
    return readings[0] if readings else None


def best_clock(readings: Sequence[Reading], conflict: Conflict) -> Reading | None:
    """The first that is even; of two that differ only in their unit, the likelier."""
    running = [reading for reading in readings if reading.rate]
    if not running:
        return readings[0] if readings else None

    def faults(one: Reading) -> tuple[bool, ...]:
        rivals = (other for other in running if _thousandfold(one, other))
        is_outdone = any(_unlikeliness(other) < _unlikeliness(one) for other in rivals)
        return is_outdone, _may_count(one), bool(one.faults), bool(one.axis.assumption)

    best = min(running, key=faults)
    for other in (other for other in running if differ(best, other)):
        if _thousandfold(best, other):
            if not other.axis.assumption:
                conflict(f"the {best}, which is used, but the {other}")
        elif _may_count(other) and not _may_count(best):
            continue
        elif other.faults and not best.faults:
            conflict(f"the {best}, which is used, but the uneven {other}")
        elif other.axis.assumption and not best.axis.assumption:
            conflict(f"the {best}, which is used, but the {other}")
        elif not (other.faults and math.isclose(best.rate, other.rate, rel_tol=_UNEVEN_AGREE)):
            return agreed([best, other], conflict)
    if any(not differ(best, other) and not other.axis.assumption for other in running):
        return best._replace(axis=replace(best.axis, assumption=None))  # its unit is confirmed
    return best


def stated_or_timed(
    stated: Reading, timed: Reading, conflict: Conflict, *, prefer_time: bool
) -> Reading:
    """Where they agree, the stated rate is the more exact. Else the rows' own times are right."""
    if not differ(stated, timed):
        return timed if stated.is_weak and not timed.axis.assumption else stated
    if prefer_time:
        return timed
    if timed.axis.assumption and _thousandfold(stated, timed) and timed.rate < stated.rate:
        return stated  # which tells the unit of the times
    is_weaker = stated.is_weak and not (timed.faults and timed.axis.assumption)
    # Programs write 1 Hz when they were given no rate.
    if is_weaker or stated.rate == 1 or _is_trustworthy(timed, stated):
        conflict(f"the {timed}, which is used, but {stated}")
        return timed
    conflict(f"{stated}, which is used, but the {timed}")
    return stated


def _is_trustworthy(timed: Reading, stated: Reading) -> bool:
    """It runs without a break, and neither its rounding nor its unit explains the difference."""
    if timed.axis.has_breaks or timed.axis.error > _UNEVEN_AGREE or _thousandfold(timed, stated):
        return False
    if timed.time is None or timed.time.dtype is not None:
        return False  # unlike a column of text, an array of times may belong to something else
    if timed.axis.assumption is None:
        return True
    may_be_ticks = is_whole(timed.time) and not is_epoch(timed.time.head()[0])
    may_be_ticks &= not 1 / _MOST_DECIMATION < timed.rate / stated.rate < _MOST_DECIMATION
    ratios = (timed.rate / stated.rate / seconds for seconds in (60, 3600, 86_400))
    return not may_be_ticks and all(abs(ratio - 1) > _RATES_AGREE for ratio in ratios)


def _may_count(reading: Reading) -> bool:
    """Steps of one in no stated unit."""
    return reading.rate == 1 and bool(reading.axis.assumption)


def _unlikeliness(reading: Reading) -> tuple[bool, float]:
    return bool(reading.axis.assumption), abs(math.log(reading.rate / _USUAL_RATE))


def differ(one: Reading, other: Reading) -> bool:
    tolerance = max(_RATES_AGREE, min(one.axis.error + other.axis.error, 0.5))
    return not math.isclose(one.rate, other.rate, rel_tol=tolerance)


def _thousandfold(one: Reading, other: Reading) -> bool:
    """Whether two rates would agree if one clock were in ms, µs or ns rather than s."""
    ratio = max(one.rate, other.rate) / min(one.rate, other.rate)
    return any(math.isclose(ratio, factor, rel_tol=_RATES_AGREE) for factor in (1e3, 1e6, 1e9))
