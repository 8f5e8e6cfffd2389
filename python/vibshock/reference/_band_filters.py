"""The filters of the bands, from their analogue poles and zeros, one complex pole at a time."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vibshock._base.results import Floats

Complex = NDArray[np.complex128]


def one_pole(pole: complex, inputs: Complex) -> Complex:
    """y[n] = pole * y[n - 1] + inputs[n], from rest."""
    return np.array(list(itertools.accumulate(inputs.tolist(), lambda y, x: pole * y + x)))


def band_passed(signal: Floats, lower: float, upper: float, order: int) -> Floats:
    """Butterworth, with the edges as shares of the rate. It is narrowed by half of the overlap."""
    low, high = np.tan(np.pi * np.array([lower, upper]))
    width = (high - low) * math.sqrt(math.sin(np.pi / 2 / order) / (np.pi / 2 / order))
    half = width / 2 * np.exp(1j * np.pi * (0.5 + (np.arange(order) + 0.5) / order))
    spread = np.sqrt(half**2 - low * high)
    poles = np.column_stack([half + spread, half - spread]).ravel()
    return np.asarray(width**order * _through(signal, [0, None] * order, poles))


def halved(signal: Floats) -> Floats:
    """Behind an inverse Chebyshev low-pass of order 8 that is 100 dB down from 0.33 of the rate."""
    angles, edge, ripple = np.pi * np.arange(1, 16, 2) / 16, math.tan(0.33 * np.pi), math.asinh(1e5)
    poles = edge / (
        1j * np.cosh(ripple / 8) * np.cos(angles) - np.sinh(ripple / 8) * np.sin(angles)
    )
    zeros = 1j * edge / np.cos(angles)
    return np.asarray(np.prod(poles / zeros).real * _through(signal, list(zeros), poles)[::2])


def _through(signal: Floats, zeros: Sequence[complex | None], poles: Complex) -> Floats:
    """Each (s - zero) / (s - pole), or 1 / (s - pole), for s = (z - 1) / (z + 1)."""
    values = signal.astype(complex)
    for zero, pole in zip(zeros, poles.tolist(), strict=True):
        taps = np.array([1, 1] if zero is None else [1 - zero, -1 - zero]) / (1 - pole)
        values = one_pole((1 + pole) / (1 - pole), np.convolve(values, taps)[:-1])
    return values.real
