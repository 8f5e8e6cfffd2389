"""The sections of the weightings, designed with NumPy. docs/weightings.md has the method."""

import functools
from collections.abc import Callable
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vibshock._filters.design import Band, Section, Shape

Response: TypeAlias = Callable[[NDArray[np.complex128]], NDArray[np.complex128]]

BAND_LOW, BAND_HIGH = 10**0.8, 10**3.1  # Hz, the band limits of ISO 5349-1
ACCURATE_SHARE = 0.4  # of the sample rate
_BUTTERWORTH_Q = 0.5**0.5
_FIT_ERROR = 0.002

Pair: TypeAlias = tuple[float, float]
"""Two poles or zeros, as their frequency in Hz and their Q."""


class Analogue(NamedTuple):
    high_pass: float  # Hz
    low_passes: tuple[Pair, ...]
    transition: Pair | None = None  # a low-pass with a zero at its own frequency
    step: tuple[Pair, ...] = ()  # zeros over poles
    gain: float = 1.0


def _damped(*pairs: tuple[float, float]) -> tuple[Pair, ...]:
    return tuple((rad_per_s / (2 * np.pi), 0.5 / damping) for rad_per_s, damping in pairs)


_HAND, _BODY = ((BAND_HIGH, _BUTTERWORTH_Q),), ((100, _BUTTERWORTH_Q),)
ANALOGUE = {
    "wh": Analogue(BAND_LOW, _HAND, (100 / (2 * np.pi), 0.64)),
    "flat_h": Analogue(BAND_LOW, _HAND),
    "wk": Analogue(0.4, _BODY, (12.5, 0.63), ((2.37, 0.91), (3.35, 0.91))),
    "wd": Analogue(0.4, _BODY, (2, 0.63)),
    "wc": Analogue(0.4, _BODY, (8, 0.63)),
    "we": Analogue(0.4, _BODY, (1, 0.63)),
    "wj": Analogue(0.4, _BODY, None, ((3.75, 0.91), (5.32, 0.91))),
    "wb": Analogue(0.4, _BODY, (16, 0.55), ((2.5, 0.9), (4, 0.95)), 1.024),
    "wm": Analogue(10**-0.1, _BODY, (1 / (0.028 * 2 * np.pi), 0.5)),
    "wf": Analogue(0.08, ((0.25, 0.86), (0.63, _BUTTERWORTH_Q)), None, ((0.0625, 0.8), (0.1, 0.8))),
    "flat_k": Analogue(0.4, _BODY),
    "spine": Analogue(
        0.01,
        _damped((230, 0.88), (260, 0.8), (320, 0.4), (380, 0.75), (420, 0.65))
        + tuple((80, 0.5 / np.cos(eighths * np.pi / 8)) for eighths in (1, 3)),
        step=_damped((34, 0.35), (31, 0.21)),
        gain=(31 / 34) ** 2,
    ),
}


def sections_for(shape: Shape, sample_rate: float, quantity: str) -> tuple[Section, ...]:
    high_pass: Section | None = None
    rest: tuple[Section, ...]
    if isinstance(shape, str):
        whole = digital(ANALOGUE[shape], sample_rate)
        high_pass, rest = whole[0], whole[1:]
    elif isinstance(shape, Band):
        if shape.low is not None:
            high_pass = butterworth(shape.low, sample_rate, high_pass=True)
        rest = (butterworth(shape.high, sample_rate, high_pass=False),) if shape.high else ()
    else:
        rest = shape
    if quantity == "velocity":
        gain, _, _, *poles = high_pass or butterworth(BAND_LOW, sample_rate, high_pass=True)
        high_pass = (gain, -gain, 0.0, *poles)  # one of its two zeros has met the running sum
        rest += calculus_correction(sample_rate, -1)
    elif quantity == "jerk":
        rest += ((1.0, -1.0, 0.0, 1.0, 0.0, 0.0), *calculus_correction(sample_rate, 1))
    return rest if high_pass is None else (high_pass, *rest)


@functools.lru_cache(maxsize=64)
def digital(filter: Analogue, sample_rate: float) -> tuple[Section, ...]:
    """The first section is the high-pass."""
    high_pass = (filter.high_pass, _BUTTERWORTH_Q)
    turn = [filter.transition] if filter.transition else []
    low_passes = [*turn, *filter.low_passes]

    def analogue(s: NDArray[np.complex128]) -> NDArray[np.complex128]:
        response = filter.gain * s**2 / np.polyval(_quadratic(high_pass), s)
        for pair in low_passes:
            response *= _quadratic(pair)[2] / np.polyval(_quadratic(pair), s)
        for frequency, _ in turn:
            response *= 1 + s / (2 * np.pi * frequency)
        for pair, power in zip(filter.step, (1, -1), strict=False):
            response *= np.polyval(_quadratic(pair), s) ** power
        return np.asarray(response)

    def mapped(pair: Pair) -> NDArray[np.float64]:
        return np.asarray(np.poly(np.exp(np.roots(_quadratic(pair)) / sample_rate)).real)

    # Poles near Nyquist would alias; the fitted zeros stand in for them.
    poles = [mapped(pair) for pair in low_passes if pair[0] < sample_rate / 2]
    zeros = [np.exp(-2 * np.pi * frequency / sample_rate) for frequency, _ in turn]
    has_step = filter.step and max(filter.step)[0] < sample_rate / 2
    step = [np.concatenate([mapped(pair) for pair in filter.step])] if has_step else []

    def still_needed(s: NDArray[np.complex128]) -> NDArray[np.complex128]:
        delay = np.exp(-s / sample_rate)
        response = np.expm1(-s / sample_rate) ** 2
        for zero in zeros:
            response = response * (1 - zero * delay)
        for section in step:
            response = response * np.polyval(section[2::-1], delay)
        for pair in [mapped(high_pass), *poles, *(section[3:] for section in step)]:
            response = response / np.polyval(pair[::-1], delay)
        return np.asarray(analogue(s) / response)

    top = min(4000.0, ACCURATE_SHARE * sample_rate)
    taps = _fit_taps(still_needed, sample_rate, top, fewest=3 + len(zeros))
    rest = _pair_up(taps[0], [*zeros, *np.roots(taps)], poles)
    first = (1.0, -2.0, 1.0, *mapped(high_pass).tolist())
    return (first, *(tuple(section.tolist()) for section in step), *rest)


def butterworth(corner: float, sample_rate: float, *, high_pass: bool) -> Section:
    """Second order, by the bilinear transform, with -3 dB exactly at the corner."""
    t = float(np.tan(np.pi * corner / sample_rate))
    a0 = 1 + t / _BUTTERWORTH_Q + t * t
    gain = (1 if high_pass else t * t) / a0
    middle = -2 * gain if high_pass else 2 * gain
    return (gain, middle, gain, 1.0, 2 * (t * t - 1) / a0, (1 - t / _BUTTERWORTH_Q + t * t) / a0)


@functools.lru_cache(maxsize=64)
def calculus_correction(sample_rate: float, order: int) -> tuple[Section, ...]:
    """Makes a first difference a derivative (order 1), or a running sum an integral (order -1)."""

    def still_needed(s: NDArray[np.complex128]) -> NDArray[np.complex128]:
        return np.asarray((-s / np.expm1(-s / sample_rate)) ** order)

    taps = _fit_taps(still_needed, sample_rate, ACCURATE_SHARE * sample_rate, fewest=3)
    return _pair_up(taps[0], list(np.roots(taps)), [])


def _quadratic(pair: Pair) -> NDArray[np.float64]:
    frequency, q = 2 * np.pi * pair[0], pair[1]
    return np.array([1.0, frequency / q, frequency**2])


def _fit_taps(target: Response, sample_rate: float, top: float, fewest: int) -> NDArray[np.float64]:
    """The shortest FIR filter that follows `target` up to `top` Hz, but for a small pure delay."""
    band = np.concatenate([np.geomspace(top / 4000, top, 60), np.linspace(top / 60, top, 60)])
    beyond = np.linspace(top, sample_rate / 2, 41)[1:]
    s = 2j * np.pi * np.concatenate([band, beyond])
    weights = np.concatenate([np.ones_like(band), np.full_like(beyond, 1e-3)])[:, None]
    wanted = target(s)
    size = np.abs(wanted[0])
    for count in range(fewest, 16, 2):
        basis = np.exp(-np.outer(s, np.arange(count)) / sample_rate) * (size / wanted)[:, None]
        delays = np.exp(-np.outer(s, np.arange(-2, count, 0.02)) / sample_rate)
        system, goals = weights * basis, weights * delays
        fits = np.linalg.lstsq(
            np.vstack([system.real, system.imag]), np.vstack([goals.real, goals.imag]), rcond=None
        )[0]
        ratios = basis @ fits / delays
        errors = np.abs(ratios[: band.size] - 1).max(axis=0)
        errors += np.maximum(np.abs(ratios[band.size :]).max(axis=0) - 1.2, 0)  # no gain beyond
        if errors.min() < _FIT_ERROR:
            break
    return np.asarray(size * fits[:, errors.argmin()])


def _pair_up(gain: float, zeros: list[complex], poles: list[NDArray[Any]]) -> tuple[Section, ...]:
    """Sections from an even number of zeros, and any number of pairs of poles."""
    reals = sorted((zero.real for zero in zeros if zero.imag == 0), reverse=True)
    pairs = [np.poly(reals[i : i + 2]) for i in range(0, len(reals), 2)]
    pairs += [np.poly([zero, zero.conjugate()]).real for zero in zeros if zero.imag > 0]
    pairs[-1] = gain * pairs[-1]
    both = zip_longest(pairs, poles, fillvalue=np.array([1.0, 0.0, 0.0]))
    return tuple((*b.tolist(), *a.tolist()) for b, a in both)
