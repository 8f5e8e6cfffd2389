"""The same functions in plain NumPy, to read beside the paper and to test the core against.

They share no arithmetic with the core, hold everything in memory and ignore `threads`.
"""

from vibshock.reference._hand_arm import apply_weighting, daily_exposure
from vibshock.reference._metrics import (
    HARMONIC_THRESHOLD,
    analyze,
    analyze_windows,
    cumulative_energy,
    moments,
    power_kurtosis,
    power_sums,
    weighted_mean_square,
)

__all__ = [
    "HARMONIC_THRESHOLD",
    "analyze",
    "analyze_windows",
    "apply_weighting",
    "cumulative_energy",
    "daily_exposure",
    "moments",
    "power_kurtosis",
    "power_sums",
    "weighted_mean_square",
]
