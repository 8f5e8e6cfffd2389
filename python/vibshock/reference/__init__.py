"""The same functions in plain NumPy, to read beside the paper and to test the core against.

They share no arithmetic with the core, hold everything in memory and ignore `threads`.
"""

from vibshock.reference import candidates
from vibshock.reference._curve import energy_curve
from vibshock.reference._doses import spine_dose, vibration_dose
from vibshock.reference._hand_arm import apply_weighting, daily_exposure, weighting_sos
from vibshock.reference._metrics import (
    HARMONIC_THRESHOLD,
    analyze,
    analyze_operations,
    analyze_windows,
    cumulative_energy,
    moments,
    power_kurtosis,
    power_sums,
    weighted_mean_square,
)
from vibshock.reference._operations import find_operations
from vibshock.reference._shocks import find_shocks
from vibshock.reference._spectra import band_spectrum, bandwidth_curve, shock_spectrum

__all__ = [
    "HARMONIC_THRESHOLD",
    "analyze",
    "analyze_operations",
    "analyze_windows",
    "apply_weighting",
    "band_spectrum",
    "bandwidth_curve",
    "candidates",
    "cumulative_energy",
    "daily_exposure",
    "energy_curve",
    "find_operations",
    "find_shocks",
    "moments",
    "power_kurtosis",
    "power_sums",
    "shock_spectrum",
    "spine_dose",
    "vibration_dose",
    "weighted_mean_square",
    "weighting_sos",
]
