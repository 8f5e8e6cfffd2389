"""Plots of one signal, with matplotlib. The core reduces the samples, so any length will do.

Each function draws on `ax`, or on a new figure, and returns the axes. They share their input:

    a: An array as for `vibshock.analyze`, or the path of a recording (a list to join several).
    sample_rate: In Hz. Without one, given or known from the input, time is in samples.
    channel: Which one of a file, by name or by number from 1; a list for `vector=True`.
    unit: That of the samples: "m/s²" for an array, and the file's own for a file.
    options: The other keywords of `analyze` for an array, and of `analyze_file` for a file.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from vibshock.plot import _distribution, _time
from vibshock.plot._input import overview_of
from vibshock.plot._spectra import band_spectrum, bandwidth_curve, shock_spectrum
from vibshock.plot._style import axes, check_choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "band_spectrum",
    "bandwidth_curve",
    "energy_curve",
    "over_time",
    "power_histogram",
    "running_energy",
    "shock_spectrum",
    "waveform",
]


def waveform(
    a: Any, sample_rate: float | None = None, *, ax: Axes | None = None, **options: Any
) -> Axes:
    """The signal as a min/max envelope that loses no peak, with the RMS and both VSLs marked."""
    overview = overview_of(a, sample_rate, options)
    return _time.waveform(axes(ax), overview)


def energy_curve(
    a: Any,
    sample_rate: float | None = None,
    *,
    xscale: Literal["logit", "linear"] = "logit",
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """The cumulative energy of the sorted power, beside that of a harmonic signal and of noise.

    The logit scale is logarithmic in the VSI and opens up the steep end. The paper's is linear.
    """
    check_choice("xscale", xscale, ("logit", "linear"))
    overview = overview_of(a, sample_rate, options)
    return _distribution.energy_curve(axes(ax), overview, xscale)


def power_histogram(
    a: Any, sample_rate: float | None = None, *, ax: Axes | None = None, **options: Any
) -> Axes:
    """The number of samples by their power a², on a logarithmic scale that shows a single one."""
    overview = overview_of(a, sample_rate, options)
    return _distribution.power_histogram(axes(ax), overview)


def running_energy(
    a: Any, sample_rate: float | None = None, *, ax: Axes | None = None, **options: Any
) -> Axes:
    """W(t), the integral of a² over time, in which each shock is a step."""
    overview = overview_of(a, sample_rate, options)
    return _time.running_energy(axes(ax), overview)


def over_time(
    a: Any,
    sample_rate: float | None = None,
    *,
    window: float | None = None,
    hop: float | None = None,
    method: Literal["energy", "wms"] = "energy",
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """The VSI of each window, and its VSL on a second axis to the right.

    `window` and `hop` are in seconds. A window lasts 1 s by default, less in a signal under 10 s
    and more in one over an hour.
    """
    check_choice("method", method, ("energy", "wms"))
    overview = overview_of(a, sample_rate, options, windows=(window, hop))
    return _time.over_time(axes(ax), overview, method)
