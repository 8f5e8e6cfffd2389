"""The results of the spectra. In their arrays, frequency takes the place of time."""

from typing import Any

import numpy as np

from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats, Real, Result


class Spectrum(Result):
    """A result whose `_along` field is 1-D, and lies on `axis` of the other arrays."""

    axis: int

    def _columns(self) -> dict[str, Any]:
        columns = super()._columns()
        key, axis = self._along[0], columns.pop("axis")
        shape = max((np.shape(value) for value in columns.values()), key=len)
        others = [dimension for dimension in range(len(shape)) if dimension != axis]
        for name, value in columns.items():
            if isinstance(value, np.ndarray) and value.shape != shape:
                lacking = others if name == key else axis
                columns[name] = np.broadcast_to(np.expand_dims(value, lacking), shape)
        return {key: columns[key]} | columns


class BandSpectrum(Spectrum):
    """The RMS in octave or third-octave bands.

    Attributes:
        frequency: The exact base-ten centres, in Hz.
        rms: The RMS in each band, in the signal's unit.
        fraction: 1 for octaves, and 3 for thirds.
        axis: Where the bands lie in `rms`.

    Example:
        >>> import numpy as np, vibshock as vs
        >>> vs.band_spectrum(np.ones((2000, 3)), 2000, fraction=1, axis=0).rms.shape
        (7, 3)
    """

    _along = ("frequency",)

    frequency: Floats
    rms: Floats
    fraction: int


class ShockSpectrum(Spectrum):
    """The greatest responses of damped oscillators, all as magnitudes.

    Attributes:
        frequency: The natural frequencies, in Hz.
        positive: The greatest absolute acceleration upwards, in the signal's unit.
        negative: The same downwards.
        maximax: The greater of the two.
        pseudo_velocity: 2π·frequency times the greatest relative displacement: m/s for m/s².
        q: The oscillators' gain at resonance.
        axis: Where the frequencies lie in the other arrays.

    Example:
        >>> import numpy as np, vibshock as vs
        >>> vs.shock_spectrum(np.ones(1000), 1000, [10]).positive.round(2)  # a step overshoots
        array([1.86])
    """

    _along = ("frequency",)

    frequency: Floats
    positive: Floats
    negative: Floats
    maximax: Floats
    pseudo_velocity: Floats
    q: float


class BandwidthCurve(Metrics, Spectrum):
    """The metrics behind the band from `low` to each cutoff.

    It has every field of `Metrics`, as an array with a value per cutoff.

    Attributes:
        cutoff: The upper corner of each band, in Hz.
        cutoff_90: The lowest cutoff at which `vsl_wms` has 90 % of its value in the widest band.
        still_rising: Whether `vsl_wms` gains over 3 % in the last third of an octave of that band.
        low: The lower corner of all the bands, in Hz, or None.
        axis: Where the cutoffs lie in the metrics' arrays.

    Example:
        >>> import numpy as np, vibshock as vs
        >>> vs.bandwidth_curve(np.zeros(2000), 2000, [100, 400]).vsl_wms
        array([0., 0.])
    """

    _along = ("cutoff",)

    cutoff: Floats
    cutoff_90: Real
    still_rising: Real
    low: float | None
