"""The named weightings, and the sections of a checked weighting, from the core."""

import functools
from typing import NamedTuple, TypeAlias

from vibshock import _core

ACCURATE_SHARE = _core.ACCURATE_SHARE  # of the sample rate

Section: TypeAlias = tuple[float, ...]


class NamedWeighting(NamedTuple):
    """A row of the core's table, which also holds the filter and its lead-in."""

    name: str
    low: float  # Hz
    high: float
    shortest: float  # the seconds of a recording that its high-pass needs; 0 for any


NAMED = {row[0]: NamedWeighting(*row) for row in _core.NAMED_WEIGHTINGS}
HAND_ARM, WHOLE_BODY_BAND, SPINE = NAMED["wh"], NAMED["flat_k"], NAMED["spine"]


class Band(NamedTuple):
    low: float | None
    high: float | None


Shape: TypeAlias = str | Band | tuple[Section, ...]
"""A checked weighting: a name, a band, or the user's sections."""


@functools.lru_cache(maxsize=64)
def designed(shape: Shape, sample_rate: float, quantity: str) -> tuple[tuple[Section, ...], int]:
    """The sections, and the lead-in in samples."""
    if isinstance(shape, str):
        sections, lead_in = _core.named_weighting(shape, sample_rate, quantity)
    elif isinstance(shape, Band):
        sections, lead_in = _core.band_weighting(shape.low, shape.high, sample_rate, quantity)
    else:
        sections, lead_in = _core.sos_weighting(shape, sample_rate, quantity)
    return tuple(map(tuple, sections)), lead_in
