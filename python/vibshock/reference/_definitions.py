"""The definitions of Johannisson and Lindell (2022), for one finite float64 signal `a`.

Each returns the fields of its result in order. Samples are first divided by a power of two near
their peak, which changes no digit and keeps their powers in range.
"""

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]
Row = tuple[float, ...]


def unit_near_peak(a: Signal) -> float:
    return float(np.ldexp(0.5, np.frexp(np.abs(a).max())[1]))


def cumulative_energy(a: Signal, threshold: float) -> Row:
    """The appendix "Algorithm based on Cumulative Energy"."""
    magnitudes = np.sort(np.abs(a))
    if magnitudes[-1] == 0:
        return np.nan, 0.0, 0, a.size
    energy = np.cumsum((magnitudes / unit_near_peak(magnitudes[-1:])) ** 2)
    n_low = int(np.count_nonzero(energy[:-1] < threshold * energy[-1]))
    n_high = a.size - n_low
    return n_low / n_high, magnitudes[n_low], n_low, n_high


def weighted_mean_square(a: Signal, k: float) -> Row:
    """The appendix "Algorithm based on Weighted Mean Squares"."""
    peak = np.abs(a).max()
    if peak == 0:
        return np.nan, 0.0, 0.0
    power = (a / peak) ** 2  # the peak itself, so that no k can overflow
    weights = power**k
    level = np.sqrt(np.sum(power * weights) / np.sum(weights))
    rms = np.sqrt(np.mean(power))
    return level / rms, level * peak, rms * peak


def moments(a: Signal) -> Row:
    if a.min() == a.max():
        return a.size, a[0], 0.0, np.nan, np.nan
    unit = unit_near_peak(a)
    mean = float(np.mean(a / unit))
    deviations = a / unit - mean
    deviations -= np.mean(deviations)  # what rounding the mean left over
    squares = deviations**2
    variance = np.mean(squares)
    skewness = float(np.mean(squares * deviations) / variance**1.5)
    kurtosis = float(np.mean(squares**2) / variance**2)
    return a.size, mean * unit, float(variance) * unit * unit, skewness, kurtosis - 3


def power_kurtosis(a: Signal) -> Row:
    """The section "Using the Excess Kurtosis"."""
    return moments((a / unit_near_peak(a)) ** 2)[-1:]


def power_sums(a: Signal, exponents: list[float]) -> Row:
    with np.errstate(over="ignore"):
        return tuple(np.sum(np.abs(a) ** (2 * exponent)) for exponent in exponents)


def metrics(a: Signal, threshold: float, k: float) -> Row:
    if a.size == 0:  # a window whose samples were all omitted
        return (*[np.nan] * 10, 0, 0, 0)
    vsi_energy, vsl_energy, n_low, n_high = cumulative_energy(a, threshold)
    vsi_wms, vsl_wms, rms = weighted_mean_square(a, k)
    unit, peak = unit_near_peak(a), np.abs(a).max()
    rmq = unit * np.mean(((a / unit) ** 2) ** 2) ** 0.25
    crest_factor = peak / rms if peak else np.nan
    indices = (vsi_energy, vsl_energy, vsi_wms, vsl_wms, *power_kurtosis(a))
    return (*indices, rms, rmq, peak, crest_factor, unit * np.mean(a / unit), a.size, n_low, n_high)
