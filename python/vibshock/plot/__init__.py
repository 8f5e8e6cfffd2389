"""Plots with matplotlib. The core reduces the samples, so a signal may have any length.

An array takes the options that `vibshock.analyze` has, and `unit`, which is "m/s²" by default. A
file takes those of `vibshock.analyze_file`, and `channel`.
"""

from typing import TYPE_CHECKING, Any, Literal, Unpack

from vibshock._analyses.spectra.results import BandSpectrum, BandwidthCurve, ShockSpectrum
from vibshock._recordings.setup.keywords import shows_options
from vibshock.plot import _distribution, _spectra, _time
from vibshock.plot._input import (
    BandKeywords,
    BandwidthKeywords,
    PlotKeywords,
    ResponseKeywords,
    overview_of,
    spectra_of,
)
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


@shows_options
def waveform(
    a: Any,
    sample_rate: float | None = None,
    *,
    ax: "Axes | None" = None,
    **options: Unpack[PlotKeywords],
) -> "Axes":
    """One signal as a min/max envelope that loses no peak, with the RMS and both VSLs marked.

    Args:
        a: An array, a pandas or xarray object, or a recording's path.
        sample_rate: In Hz. Without one, given or known from the input, time is in samples.
        ax: Where to draw; a new figure by default.

    Returns:
        The axes.

    Example:
        >>> ax = vs.plot.waveform(vs.signals.pulse_train(2, 10_000), 10_000)
    """
    overview = overview_of(a, sample_rate, options)
    return _time.waveform(axes(ax), overview)


@shows_options
def energy_curve(
    a: Any,
    sample_rate: float | None = None,
    *,
    xscale: Literal["logit", "linear"] = "logit",
    ax: "Axes | None" = None,
    **options: Unpack[PlotKeywords],
) -> "Axes":
    """The cumulative energy of the sorted power, beside that of a harmonic signal and of noise.

    Args:
        a: An array, a pandas or xarray object, or a recording's path.
        sample_rate: In Hz. Without one, given or known from the input, time is in samples.
        xscale: "logit" is logarithmic in the VSI and opens up the steep end. The paper's is linear.
        ax: Where to draw; a new figure by default.

    Returns:
        The axes.

    Example:
        >>> ax = vs.plot.energy_curve(vs.signals.pulse_train())
    """
    check_choice("xscale", xscale, ("logit", "linear"))
    overview = overview_of(a, sample_rate, options)
    return _distribution.energy_curve(axes(ax), overview, xscale)


@shows_options
def power_histogram(
    a: Any,
    sample_rate: float | None = None,
    *,
    ax: "Axes | None" = None,
    **options: Unpack[PlotKeywords],
) -> "Axes":
    """The number of samples by their power a², on a logarithmic scale that shows a single one.

    There are 50 bars. A sample within 0.1 % of a bar's edge may count for its neighbour.

    Args:
        a: An array, a pandas or xarray object, or a recording's path.
        sample_rate: In Hz. Without one, given or known from the input, time is in samples.
        ax: Where to draw; a new figure by default.

    Returns:
        The axes.

    Example:
        >>> ax = vs.plot.power_histogram(vs.signals.pulse_train(), unit="g")
    """
    overview = overview_of(a, sample_rate, options)
    return _distribution.power_histogram(axes(ax), overview)


@shows_options
def running_energy(
    a: Any,
    sample_rate: float | None = None,
    *,
    ax: "Axes | None" = None,
    **options: Unpack[PlotKeywords],
) -> "Axes":
    """W(t), the integral of a² over time, in which each shock is a step.

    Args:
        a: An array, a pandas or xarray object, or a recording's path.
        sample_rate: In Hz. Without one, given or known from the input, time is in samples.
        ax: Where to draw; a new figure by default.

    Returns:
        The axes.

    Example:
        >>> ax = vs.plot.running_energy(vs.signals.pulse_train(2, 10_000), 10_000)
    """
    overview = overview_of(a, sample_rate, options)
    return _time.running_energy(axes(ax), overview)


@shows_options
def over_time(
    a: Any,
    sample_rate: float | None = None,
    *,
    window: float | None = None,
    hop: float | None = None,
    method: Literal["energy", "wms"] = "energy",
    ax: "Axes | None" = None,
    **options: Unpack[PlotKeywords],
) -> "Axes":
    """The VSI of each window, and its VSL on a second axis to the right.

    With `during`, windows start anew in each operation. If most operations are shorter than a
    window, each gets a single point. Of over 4,000 windows, the line shows the least and the
    greatest of each stretch, and over 10 million are refused.

    Args:
        a: An array, a pandas or xarray object, or a recording's path.
        sample_rate: In Hz. Without one, given or known from the input, time is in samples.
        window: In seconds; 1 by default. Under 10 s it is the power of ten that gives 10 to 99
            windows of at least 16 samples, and over an hour the seconds that give at most 3,600.
        hop: The seconds from one window to the next; `window` by default.
        method: By cumulative energy, or by weighted mean square.
        ax: Where to draw; a new figure by default.

    Returns:
        The axes.

    Example:
        >>> ax = vs.plot.over_time(vs.signals.pulse_train(2, 10_000), 10_000, window=0.5)
    """
    check_choice("method", method, ("energy", "wms"))
    overview = overview_of(a, sample_rate, options, windows=(window, hop))
    return _time.over_time(axes(ax), overview, method)


@shows_options
def band_spectrum(
    a: Any,
    sample_rate: float | None = None,
    *,
    ax: "Axes | None" = None,
    **options: Unpack[BandKeywords],
) -> "Axes":
    """The RMS in bands, as steps on logarithmic axes, with a line per channel.

    Args:
        a: An array or table, a recording's path, or results of `vibshock.band_spectrum`.
        sample_rate: In Hz, unless the input knows it.
        ax: Where to draw; a new figure by default.

    Returns:
        The axes.

    Example:
        >>> ax = vs.plot.band_spectrum(vs.signals.pulse_train(2, 10_000), 10_000, fraction=1)
    """
    signals, unit = spectra_of(BandSpectrum, a, sample_rate, options)
    return _spectra.bands(axes(ax), signals, unit)


@shows_options
def bandwidth_curve(
    a: Any,
    sample_rate: float | None = None,
    *,
    ax: "Axes | None" = None,
    **options: Unpack[BandwidthKeywords],
) -> "Axes":
    """`vsl_wms` by the band's upper corner, with a ring where it reaches 90 % of its last value.

    Args:
        a: An array or table, a recording's path, or results of `vibshock.bandwidth_curve`.
        sample_rate: In Hz, unless the input knows it.
        ax: Where to draw; a new figure by default.

    Returns:
        The axes.

    Example:
        >>> ax = vs.plot.bandwidth_curve(vs.signals.pulse_train(2, 10_000), 10_000)
    """
    signals, unit = spectra_of(BandwidthCurve, a, sample_rate, options)
    return _spectra.bandwidth(axes(ax), signals, unit)


@shows_options
def shock_spectrum(
    a: Any,
    sample_rate: float | None = None,
    *,
    response: Literal["acceleration", "pseudo_velocity"] = "acceleration",
    ax: "Axes | None" = None,
    **options: Unpack[ResponseKeywords],
) -> "Axes":
    """The shock response spectrum on logarithmic axes, with a line per channel.

    Args:
        a: An array or table, a recording's path, or results of `vibshock.shock_spectrum`.
        sample_rate: In Hz, unless the input knows it.
        response: What to show of each oscillator's greatest response.
        ax: Where to draw; a new figure by default.

    Returns:
        The axes.

    Example:
        >>> ax = vs.plot.shock_spectrum(vs.signals.pulse_train(2, 10_000), 10_000, q=10)
    """
    check_choice("response", response, ("acceleration", "pseudo_velocity"))
    signals, unit = spectra_of(ShockSpectrum, a, sample_rate, options)
    return _spectra.shock(axes(ax), signals, unit, response)
