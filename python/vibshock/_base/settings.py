"""What the core is asked to compute, once the options are checked."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from vibshock import _core
from vibshock._base.checks import count_of, number

NanPolicy: TypeAlias = Literal["raise", "omit"]


class Settings(NamedTuple):
    """What to compute. It is plain data, so it can travel to another process."""

    kind: str  # the name of a public function, or "metrics"
    parameters: Sequence[float]
    omit: bool
    threads: int  # 0 leaves the choice to the core
    remove_mean: bool = False
    axes: bool = True
    vector: bool = False
    confidence: float | None = None  # widens the rows of "metrics" by their batches' sums

    def query(self) -> _core.Query:
        """The request to the core, which refuses a bad threshold or exponent."""
        if self.confidence is None or self.kind != "metrics":
            return _query(self.kind, tuple(self.parameters), self.omit)
        return _core.Query(self.kind, (*self.parameters, self.deviations()), self.omit)

    def for_rows(self) -> "Settings":
        """For signals that have had their mean removed and their vector formed."""
        return self._replace(remove_mean=False, axes=True, vector=False)

    def deviations(self) -> float:
        """The half-width of an interval, in standard errors."""
        return student_t(self.confidence, _core.BATCHES - 1) if self.confidence else 0.0

    def with_confidence(self, confidence: float | None) -> "Settings":
        if confidence is None:
            return self
        if not 0.5 <= (level := number("confidence", confidence)) < 1:
            raise ValueError(
                f"confidence must be at least 0.5 and below 1, such as 0.95, got {confidence}"
            )
        return self._replace(confidence=level)


# Both are immutable, and to make them anew would cost a short analysis a tenth of its time.
_query = lru_cache(16)(_core.Query)
_settings = lru_cache(16)(Settings)


def settings_for(
    kind: str,
    parameters: Sequence[float],
    nan_policy: str,
    threads: int | None,
    remove_mean: bool = False,
    vector: bool = False,
) -> Settings:
    if nan_policy != "raise" and nan_policy != "omit":
        raise ValueError(f'nan_policy must be "raise" or "omit", got {nan_policy!r}')
    return _settings(
        kind,
        tuple(parameters),
        nan_policy == "omit",
        0 if threads is None else min(count_of("threads", threads), 1024),
        bool(remove_mean),
        not vector,
        bool(vector),
    )


@lru_cache(maxsize=64)
def student_t(confidence: float, degrees: int) -> float:
    """The t for which P(|T| < t) is `confidence`, by bisection on the angle atan(t / √degrees)."""
    low, high = 0.0, math.pi / 2
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if _within(middle, degrees) < confidence else (low, middle)
    return math.sqrt(degrees) * math.tan(middle)


def _within(angle: float, degrees: int) -> float:
    """The density is cos^(degrees - 1) of the angle, whose integral is a finite sum."""
    is_odd, cosine = degrees % 2, math.cos(angle)
    powers = np.arange(2 + is_odd, degrees - 1, 2)
    terms = float(np.cumprod(cosine**2 * (powers - 1) / powers).sum()) + (degrees > 1)
    if is_odd:
        return (angle + math.sin(angle) * cosine * terms) * 2 / math.pi
    return math.sin(angle) * terms
