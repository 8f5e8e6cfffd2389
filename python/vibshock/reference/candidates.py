"""The twins of `vibshock.candidates`."""

import numpy as np
from numpy.typing import ArrayLike

from vibshock._base.checks import number
from vibshock._base.results import Floats, Real
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock.reference._definitions import Row, Signal, unit_near_peak
from vibshock.reference._metrics import _apply

__all__ = ["energy_step", "peak_threshold"]


@takes_labels(per_column="always")
def peak_threshold(
    a: ArrayLike,
    fraction: float = 0.5,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Real:
    """The section "Using the Power Signal Distribution"."""
    if not 0 < number("fraction", fraction) <= 1:
        raise ValueError(f"fraction must lie above 0 and be at most 1, got {fraction}")

    def definition(signal: Signal) -> Row:
        power = (signal / unit_near_peak(signal)) ** 2
        n_low = int(np.count_nonzero(power < fraction * power.max()))
        return (n_low / (power.size - n_low) if power.any() else np.nan,)

    return _only_column(_apply(definition, a, axis, threads, nan_policy))


@takes_labels(timed=True, per_column="given_rate")
def energy_step(
    a: ArrayLike,
    sample_rate: float | None = None,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Real:
    """The section "Using Cumulative Energy: Energy Steps"."""
    interval = 1 / required_rate(sample_rate)

    def definition(signal: Signal) -> Row:
        if signal.size < 3:
            return (0.0,)
        unit = unit_near_peak(signal)
        power = (signal / unit) ** 2
        energy = np.cumsum(power - power.mean())  # W less a line, which keeps its digits
        time = np.linspace(-1, 1, signal.size)
        error = energy - np.polyval(np.polyfit(time, energy, 1), time)
        return (np.sqrt(12 * np.mean(error**2)) * interval * unit * unit,)

    return _only_column(_apply(definition, a, axis, threads, nan_policy))


def _only_column(rows: Floats) -> Real:
    return rows.item() if rows.ndim == 1 else rows[..., 0]
