"""Student's t for whole degrees of freedom."""

import math
from functools import lru_cache

import numpy as np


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
