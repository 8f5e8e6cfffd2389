"""The twin of `vibshock.energy_curve`, by a full sort."""

import numpy as np
from numpy.typing import ArrayLike

from vibshock._analyses.curve import POINTS, EnergyCurve, checked_points
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, takes_labels
from vibshock.reference._definitions import Row, Signal, unit_near_peak
from vibshock.reference._metrics import _apply


@takes_labels(per_column="always")
def energy_curve(
    a: ArrayLike,
    points: int = POINTS,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> EnergyCurve:
    """The normalised partial sums of the appendix "Algorithm based on Cumulative Energy"."""
    along = np.linspace(0, 2, checked_points(points))

    def definition(signal: Signal) -> Row:
        if not signal.any():
            return (*np.round(along / 2 * signal.size) / signal.size, *along * np.nan)
        energy = np.cumsum(np.sort(np.append(0, signal / unit_near_peak(signal)) ** 2))
        energy /= energy[-1]
        counts = np.arange(signal.size + 1)
        chosen = np.round(np.interp(along, counts / signal.size + energy, counts)).astype(int)
        return (*chosen / signal.size, *energy[chosen])

    x, y = np.split(_apply(definition, a, axis, threads, nan_policy), 2, axis=-1)
    return EnergyCurve(sample_fraction=x, energy_fraction=y)
