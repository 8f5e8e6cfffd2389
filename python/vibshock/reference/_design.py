"""The sections of the weightings, designed with NumPy. docs/weightings.md has the method."""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vibshock._filters.design import Band, Section, Shape

Response: TypeAlias = Callable[[NDArray[np.complex128]], NDArray[np.complex128]]

BAND_LOW, BAND_HIGH = 10**0.8, 10**3.1  # Hz, the band limits of ISO 5349-1
ACCURATE_SHARE = 0.4  # of the sample rate
_TRANSITION = 100.0  # rad/s, where Wh turns from acceleration to velocity
_TRANSITION_Q = 0.64
_BUTTERWORTH_Q = 0.5**0.5
_FIT_ERROR = 0.002


def sections_for(shape: Shape, sample_rate: float, quantity: str) -> tuple[Section, ...]:
    high_pass: Section | None = None
    rest: tuple[Section, ...]
    if isinstance(shape, str):
        whole = hand_arm(sample_rate, shape == "wh")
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
def hand_arm(sample_rate: float, transition: bool) -> tuple[Section, ...]:
    """Wh, or without the transition its band limit alone. The first section is the high-pass."""
    high_pass = _denominator(2 * np.pi * BAND_LOW, _BUTTERWORTH_Q)
    low_pass = _denominator(2 * np.pi * BAND_HIGH, _BUTTERWORTH_Q)
    turn = _denominator(_TRANSITION, _TRANSITION_Q)

    def analogue(s: NDArray[np.complex128]) -> NDArray[np.complex128]:
        band = s**2 / np.polyval(high_pass, s) * low_pass[2] / np.polyval(low_pass, s)
        if transition:
            band *= _TRANSITION * (s + _TRANSITION) / np.polyval(turn, s)
        return np.asarray(band)

    # Poles near Nyquist would alias; the fitted zeros stand in for them.
    kept = [high_pass, *[turn] * transition, low_pass]
    poles = [
        np.poly(np.exp(np.roots(factor) / sample_rate)).real
        for factor in kept
        if factor is high_pass or np.sqrt(factor[2]) < np.pi * sample_rate
    ]
    zeros = [np.exp(-_TRANSITION / sample_rate)] * transition

    def still_needed(s: NDArray[np.complex128]) -> NDArray[np.complex128]:
        delay = np.exp(-s / sample_rate)
        digital = np.expm1(-s / sample_rate) ** 2
        for zero in zeros:
            digital = digital * (1 - zero * delay)
        for pair in poles:
            digital = digital / np.polyval(pair[::-1], delay)
        return np.asarray(analogue(s) / digital)

    top = min(4000.0, ACCURATE_SHARE * sample_rate)
    taps = _fit_taps(still_needed, sample_rate, top, fewest=3 + len(zeros))
    rest = _pair_up(taps[0], [*zeros, *np.roots(taps)], poles[1:])
    return ((1.0, -2.0, 1.0, *poles[0].tolist()), *rest)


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


def _denominator(frequency: float, q: float) -> NDArray[np.float64]:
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
    """Sections from an even number of zeros; those beyond the given poles get none."""
    reals = sorted((zero.real for zero in zeros if zero.imag == 0), reverse=True)
    pairs = [np.poly(reals[i : i + 2]) for i in range(0, len(reals), 2)]
    pairs += [np.poly([zero, zero.conjugate()]).real for zero in zeros if zero.imag > 0]
    pairs[-1] = gain * pairs[-1]
    denominators = [*poles, *[np.array([1.0, 0.0, 0.0])] * (len(pairs) - len(poles))]
    return tuple((*b.tolist(), *a.tolist()) for b, a in zip(pairs, denominators, strict=True))
