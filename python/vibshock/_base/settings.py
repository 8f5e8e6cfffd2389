"""The options that arrays, files, streams and clusters share, checked in one place."""

import math
import operator
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from vibshock import _core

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

    def query(self) -> _core.Query:
        """The request to the core, which refuses a bad threshold or exponent."""
        return _core.Query(self.kind, self.parameters, self.omit)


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
    return Settings(
        kind,
        parameters,
        nan_policy == "omit",
        0 if threads is None else min(count_of("threads", threads), 1024),
        bool(remove_mean),
        not vector,
        bool(vector),
    )


def number(name: str, value: float) -> float:
    """A real number as a float. Text is refused, even if it spells one."""
    if type(value) is float:
        return value
    if isinstance(value, str | bytes | complex) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a real number, got {value!r}")
    return float(value)


def positive(name: str, value: float) -> float:
    checked = number(name, value)
    if not 0 < checked < math.inf:
        raise ValueError(f"{name} must be positive and finite, got {value}")
    return checked


def count_of(name: str, value: int) -> int:
    try:
        count = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, got {value!r}") from None
    if count < 1:
        raise ValueError(f"{name} must be at least 1, got {value}")
    return count
