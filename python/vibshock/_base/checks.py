"""Checks of single arguments."""

import math
import operator

_MOST_SAMPLES = 2**61  # a sum of two still fits the core's integers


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


def in_samples(name: str, seconds: float, sample_rate: float | None) -> int:
    if sample_rate is None:
        raise ValueError(f"{name} is in seconds and needs a rate: give sample_rate (--sample-rate)")
    if (length := positive(name, seconds) * sample_rate) == math.inf:
        raise ValueError(f"{name} is longer than any recording, got {seconds:g} s")
    samples = round(min(length, _MOST_SAMPLES))
    if samples < 1:
        raise ValueError(f"{name} must last a sample ({1 / sample_rate:g} s), got {seconds:g} s")
    return samples
