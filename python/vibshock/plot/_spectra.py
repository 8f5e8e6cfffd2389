"""The plots of the spectra. Each takes an array, a path, or results that are already there."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from vibshock._analyses.spectra import bands, bandwidth, shock
from vibshock._analyses.spectra.results import BandSpectrum, BandwidthCurve, ShockSpectrum, Spectrum
from vibshock._base.units import unit_of
from vibshock._recordings import spectrum_files as files
from vibshock.plot import _spectrum_lines as lines
from vibshock.plot._style import axes, check_choice, library

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAKERS: dict[type[Spectrum], tuple[Any, Any]] = {
    BandSpectrum: (bands.band_spectrum, files.band_spectrum_in_file),
    BandwidthCurve: (bandwidth.bandwidth_curve, files.bandwidth_curve_in_file),
    ShockSpectrum: (shock.shock_spectrum, files.shock_spectrum_in_file),
}


def band_spectrum(
    a: Any, sample_rate: float | None = None, *, ax: Axes | None = None, **options: Any
) -> Axes:
    """The RMS in bands, as steps on logarithmic axes, with a line per channel.

    `a` may also be a result of `vibshock.band_spectrum`, or a list of them. `options` are the
    keywords of that function or of `band_spectrum_in_file`, and `unit`.
    """
    signals, unit = _signals(BandSpectrum, a, sample_rate, options)
    return lines.bands(axes(ax), signals, unit)


def bandwidth_curve(
    a: Any, sample_rate: float | None = None, *, ax: Axes | None = None, **options: Any
) -> Axes:
    """`vsl_wms` by cutoff, with a ring where it has 90 %. The input is as for `band_spectrum`."""
    signals, unit = _signals(BandwidthCurve, a, sample_rate, options)
    return lines.bandwidth(axes(ax), signals, unit)


def shock_spectrum(
    a: Any,
    sample_rate: float | None = None,
    *,
    response: Literal["acceleration", "pseudo_velocity"] = "acceleration",
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """The shock response spectrum on logarithmic axes. The input is as for `band_spectrum`."""
    check_choice("response", response, ("acceleration", "pseudo_velocity"))
    signals, unit = _signals(ShockSpectrum, a, sample_rate, options)
    return lines.shock(axes(ax), signals, unit, response)


def _signals(
    kind: type[Spectrum], a: Any, sample_rate: float | None, options: dict[str, Any]
) -> tuple[list[lines.Signal], str | None]:
    library("matplotlib")  # fails before the work
    of_array, of_file = _MAKERS[kind]
    first = a[0] if isinstance(a, list | tuple) and a else a
    if isinstance(first, str | os.PathLike):
        a, unit = of_file(a, options.pop("channel", None), sample_rate=sample_rate, **options), None
    else:
        unit = unit_of(options.get("quantity", "acceleration"), options.pop("unit", "m/s²"))
        if not isinstance(first, Spectrum):
            a = of_array(a, sample_rate, **options)
        elif options:
            raise TypeError(f"a result is drawn as it is, so {min(options)} does not apply")
    results: Sequence[Any] = a if isinstance(a, list | tuple) else [a]
    for result in results:
        if not isinstance(result, kind):
            raise TypeError(f"expected a {kind.__name__}, got a {type(result).__name__}")
    units = {getattr(result, "unit", unit) for result in results}
    if len(units) > 1:
        listed = " and ".join(sorted(map(str, units)))
        raise ValueError(f"a plot has one unit, got {listed}: choose among them with channel")
    return lines.signals_of(results), units.pop()
