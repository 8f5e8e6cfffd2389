"""Octave and third-octave filters for a bank that halves its rate. See docs/spectra.md."""

import functools
import math
from typing import NamedTuple

import numpy as np

from vibshock._base.checks import number, positive
from vibshock._filters.design import Section

LOWEST_BAND = 6.3  # Hz
_HIGHEST_EDGE = 0.28  # of a halved rate: the low-pass is flat to there
_STOP_EDGE = 0.33  # of the rate that the low-pass runs at
_STOP_GAIN = 1e-5
_LOW_PASS_ORDER = 8
# The bilinear transform flattens the lower skirt of a band that nearly touches Nyquist.
_ORDER, _ORDER_AT_NYQUIST, _AT_NYQUIST = 4, 6, 0.49


class Band(NamedTuple):
    centre: float  # Hz
    halvings: int  # of the sample rate, ahead of the sections
    sections: tuple[Section, ...]
    delay: int  # of all its filters, in samples at its own rate


class BandChoice(NamedTuple):
    """Which bands; `low` and `high` stand for the bands that hold them."""

    fraction: int = 3
    low: float = LOWEST_BAND
    high: float | None = None

    @classmethod
    def checked(cls, fraction: int, low: float, high: float | None) -> "BandChoice":
        if number("fraction", fraction) not in (1, 3):
            raise ValueError(f"fraction must be 1 for octaves or 3 for thirds, got {fraction}")
        low, high = positive("low", low), None if high is None else positive("high", high)
        if high is not None and low > high:
            raise ValueError(f"low must not lie above high, got {low:g} and {high:g} Hz")
        return cls(int(fraction), low, high)

    @property
    def half_width(self) -> float:
        """The ratio of a band's upper edge to its centre."""
        return float(10 ** (0.15 / self.fraction))

    def bands(self, sample_rate: float) -> tuple[Band, ...]:
        """In ascending order."""
        return _bands(self, sample_rate)


@functools.lru_cache(maxsize=16)
def _bands(choice: BandChoice, sample_rate: float) -> tuple[Band, ...]:
    def place(frequency: float) -> float:
        return (math.log10(frequency) - 3) * choice.fraction / 0.3

    def centre(index: int) -> float:
        return float(10 ** ((30 + 3 * index // choice.fraction) / 10))

    highest = math.ceil(place(sample_rate / 2) - 0.5 - 1e-6) - 1
    first = round(place(choice.low))
    last = max(highest, first) if choice.high is None else round(place(choice.high))
    if last > highest:
        raise ValueError(
            f"the band at {nominal(centre(last)):g} Hz reaches past the Nyquist frequency; the "
            f"highest at a sample rate of {sample_rate:g} Hz is {nominal(centre(highest)):g} Hz"
        )
    if centre(first) < 1e-12 * sample_rate:
        raise ValueError(f"low must be at least 1e-12 of the sample rate, got {choice.low:g} Hz")
    return tuple(_band(centre(i), choice.half_width, sample_rate) for i in range(first, last + 1))


def nominal(centre: float) -> float:
    """The round name of a band, such as 31.5 for 31.62 Hz."""
    decade, step = divmod(round(10 * math.log10(centre)), 10)
    return float(f"{(1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8)[step]}e{decade}")


def _band(centre: float, half_width: float, sample_rate: float) -> Band:
    halvings = max(math.floor(math.log2(_HIGHEST_EDGE * sample_rate / (centre * half_width))), 0)
    share = centre / sample_rate * 2**halvings
    lower, upper = share / half_width, share * half_width
    order = _ORDER_AT_NYQUIST if upper > _AT_NYQUIST else _ORDER
    # Its phase turns by `order` quarters of a cycle from edge to edge.
    delay = order / 4 / (upper - lower) + _low_pass_delay() * (1 - 0.5**halvings)
    return Band(centre, halvings, _band_pass(lower, upper, order), round(delay))


def _band_pass(lower: float, upper: float, order: int) -> tuple[Section, ...]:
    """Butterworth, of an even order, between these shares of the rate."""
    low, high = math.tan(math.pi * lower), math.tan(math.pi * upper)
    # With -3 dB at the edges, the bands of noise would add up to this much of its power. Narrowing
    # them by as much would lose a tone at an edge, so they meet halfway.
    overlap = 1 / np.sinc(0.5 / order)
    width = (high - low) / math.sqrt(overlap)
    sections = []
    for angle in _pole_angles(order):
        below, above = sorted(np.roots([1, -width * 1j * np.exp(1j * angle), low * high]), key=abs)
        sections.append(_bilinear(below, squared=1, constant=0))
        sections.append(_bilinear(above, squared=0, constant=width**2))
    return tuple(sections)


@functools.cache
def halving_low_pass() -> tuple[Section, ...]:
    """Chebyshev's second kind: flat where the next bands lie, and 100 dB down where it aliases."""
    stop = math.tan(math.pi * _STOP_EDGE)
    spread = math.asinh(1 / _STOP_GAIN) / _LOW_PASS_ORDER
    sections = []
    for angle in _pole_angles(_LOW_PASS_ORDER):
        pole = stop / (1j * np.cos(angle - 1j * spread))
        zero = stop / math.cos(angle)
        sections.append(_bilinear(pole, squared=abs(pole / zero) ** 2, constant=abs(pole) ** 2))
    return tuple(sections)


def _low_pass_delay() -> float:
    return sum((1 - a2) / (1 + a1 + a2) for *_, a1, a2 in halving_low_pass())


def _pole_angles(order: int) -> list[float]:
    return [math.pi * (pair + 0.5) / order for pair in range(order // 2)]


def _bilinear(pole: complex, *, squared: float, constant: float) -> Section:
    """(squared s² + constant) over a pair of poles, for s = (z - 1) / (z + 1)."""
    a0 = abs(1 - pole) ** 2
    outer, middle = (squared + constant) / a0, 2 * (constant - squared) / a0
    section = (outer, middle, outer, 1, 2 * (abs(pole) ** 2 - 1) / a0, abs(1 + pole) ** 2 / a0)
    return tuple(map(float, section))
