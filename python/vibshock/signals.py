"""The three model signals of Johannisson and Lindell (2022), as float64 accelerations."""

import math

import numpy as np
from numpy.typing import NDArray

from vibshock._base.checks import positive

__all__ = ["harmonic", "pulse_train", "white_noise"]


def harmonic(
    duration: float = 1.0, sample_rate: float = 1e6, *, frequency: float = 100.0, rms: float = 1.0
) -> NDArray[np.float64]:
    """The acceleration of a displacement cos(2 pi frequency t).

    Args:
        duration: In seconds.
        sample_rate: In Hz.
        frequency: In Hz.
        rms: In the unit of your choice.

    Returns:
        The samples.

    Example:
        >>> round(vs.analyze(vs.signals.harmonic()).vsi_energy, 2)
        1.0
    """
    phase = 2 * np.pi * positive("frequency", frequency) * _times(duration, sample_rate)
    return -math.sqrt(2) * positive("rms", rms) * np.cos(phase)


def pulse_train(
    duration: float = 1.0,
    sample_rate: float = 1e6,
    *,
    frequency: float = 100.0,
    period: float = 0.1,
    rms: float = 1.0,
) -> NDArray[np.float64]:
    """The acceleration of Gaussian displacement pulses, one every `period` seconds from t = 0.

    Args:
        duration: In seconds.
        sample_rate: In Hz.
        frequency: Where the spectrum peaks, in Hz.
        period: In seconds.
        rms: It holds over whole periods, while the pulses lie apart.

    Returns:
        The samples.

    Example:
        >>> round(vs.analyze(vs.signals.pulse_train()).vsi_energy, 1)
        17.7
    """
    period = positive("period", period)
    width = 1 / (math.sqrt(2) * math.pi * positive("frequency", frequency))
    amplitude = positive("rms", rms) * math.sqrt(4 * period / (3 * math.sqrt(math.pi) * width))
    from_nearest = (_times(duration, sample_rate) + period / 2) % period - period / 2
    neighbours = math.floor(10 * width / period + 0.5)  # a pulse is below 1e-19 ten widths away
    total = np.zeros_like(from_nearest)
    for pulse in range(-neighbours, neighbours + 1):
        square = ((from_nearest - pulse * period) / width) ** 2
        total += amplitude * (square - 1) * np.exp(-square / 2)
    return total


def white_noise(
    duration: float = 1.0,
    sample_rate: float = 1e6,
    *,
    rms: float = 1.0,
    seed: int | np.random.Generator | None = None,
) -> NDArray[np.float64]:
    """White Gaussian noise.

    Args:
        duration: In seconds.
        sample_rate: In Hz.
        rms: The expected RMS.
        seed: Makes it repeatable.

    Returns:
        The samples.

    Example:
        >>> round(vs.analyze(vs.signals.white_noise(seed=0)).vsi_energy, 1)
        2.0
    """
    count = _count(duration, sample_rate)
    return np.random.default_rng(seed).normal(0.0, positive("rms", rms), count)


def _count(duration: float, sample_rate: float) -> int:
    count = round(positive("duration", duration) * positive("sample_rate", sample_rate))
    if count < 1:
        raise ValueError(f"duration must last a sample ({1 / sample_rate:g} s), got {duration:g} s")
    return count


def _times(duration: float, sample_rate: float) -> NDArray[np.float64]:
    return np.arange(_count(duration, sample_rate), dtype=np.float64) / sample_rate
