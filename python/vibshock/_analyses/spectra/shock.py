"""The shock response spectrum."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vibshock import _core
from vibshock._analyses.operations.given import During
from vibshock._analyses.spectra.kinds import (
    Bank,
    Coverage,
    SpectrumFields,
    frequencies_of,
    spectrum_of_array,
)
from vibshock._analyses.spectra.results import ShockSpectrum
from vibshock._base.checks import positive
from vibshock._base.errors import warn
from vibshock._base.options import Conditioning, Exclude, Measurement, Quantity, Weighting
from vibshock._base.results import Floats
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, takes_labels
from vibshock._engine.passes import Passes
from vibshock._filters.weighting import Filter

Q = 10.0
MEMORY = 5  # periods times q, after which an oscillator has forgotten a step
_PER_DECADE = 20  # about a sixth of an octave apart


@takes_labels(timed=True, for_files="shock_spectrum_in_file(path)")
def shock_spectrum(
    a: ArrayLike,
    sample_rate: float | None = None,
    frequencies: ArrayLike | None = None,
    q: float = Q,
    *,
    during: During | None = None,
    exclude: Exclude | None = None,
    remove_mean: bool = False,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> ShockSpectrum:
    """The greatest responses of damped oscillators to the signal, by the ramp-invariant method.

    They start from rest, so an offset acts as a step, and they ring on after the last sample.

    Args:
        a: The samples, in any unit: whatever `analyze` takes.
        sample_rate: In Hz. A table with a time column gives its own.
        frequencies: In Hz. By default 20 per decade, from 10 Hz (or a thousandth of the sample rate
            if that is lower) to a tenth of the sample rate. Higher ones get a warning.
        q: The gain at resonance, 1 / (2 * damping ratio).
        during: Count only peaks in these operations: "auto", a result of `find_operations`, or
            pairs of (start, stop) in seconds. The oscillators run through all the signal.
        exclude: Pairs of (start, stop) in seconds to leave out, such as a knock.
        remove_mean: Subtract each channel's mean first.
        weighting: A filter to apply first: a name such as "wh", or (low, high) in Hz.
        quantity: "acceleration", or "velocity" to integrate the signal first.
        axis: Where time lies, if `a` has several dimensions.
        threads: The most threads to use; all cores by default.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" bridges and leaves out
            the times at which any channel has one.

    Returns:
        For each frequency, the peaks of the oscillator's acceleration in the unit of the samples,
        and its pseudo-velocity.

    Example:
        >>> import numpy as np, vibshock as vs
        >>> pulse = 100 * np.sin(np.linspace(0, np.pi, 101))  # a half-sine of 10 ms
        >>> vs.shock_spectrum(pulse, 10_000, [80]).maximax.round()
        array([165.])
    """
    kind = Oscillators.checked(frequencies, q)
    conditioning = Conditioning(remove_mean, weighting, quantity)
    measurement = Measurement(nan_policy=nan_policy, threads=threads)
    fields = spectrum_of_array(
        kind, a, sample_rate, axis, during, exclude, conditioning, measurement
    )
    return ShockSpectrum(**fields)


class Oscillators(NamedTuple):
    frequencies: tuple[float, ...] | None = None
    q: float = Q

    @classmethod
    def checked(cls, frequencies: ArrayLike | None, q: float) -> "Oscillators":
        if positive("q", q) <= 0.5:
            raise ValueError(f"q must lie above 0.5, below which nothing oscillates, got {q}")
        given = None if frequencies is None else frequencies_of("frequencies", frequencies)
        return cls(given, float(q))

    def check_rate(self, rate: float) -> None:
        """Any will do: one that is too low gets a warning."""

    def frequencies_at(self, rate: float) -> Floats:
        """Warns of those that the rate is too low for."""
        if self.frequencies is None:
            first, last = (_PER_DECADE * math.log10(f) for f in (min(rate / 1000, 10), rate / 10))
            steps = np.arange(math.floor(first + 1e-9), math.floor(last + 1e-9) + 1)
            return np.asarray(np.minimum(10.0 ** (steps / _PER_DECADE), rate / 10))
        if min(self.frequencies) < 1e-12 * rate:
            raise ValueError(
                f"frequencies must exceed 1e-12 of the sample rate, got {min(self.frequencies)}"
            )
        if (highest := max(self.frequencies)) > rate / 10 * (1 + 1e-9):
            warn(
                f"the shock spectrum goes up to {highest:g} Hz, but above a tenth of the sample "
                f"rate ({rate / 10:g} Hz) its peaks can fall between samples and read too low",
                "narrow_band",
            )
        return np.array(self.frequencies)

    def bank(self, passes: Passes, rate: float, filter: Filter, coverage: Coverage) -> Bank:
        """A consumer for a pass that others share. It has no output for a vector."""
        return _OscillatorBank(self.frequencies_at(rate), self.q, passes, rate, filter, coverage)

    def measure(
        self,
        passes: Passes,
        rate: float,
        filters: Sequence[Filter],
        coverage: Coverage,
    ) -> list[SpectrumFields]:
        return Bank.run(passes, [self.bank(passes, rate, one, coverage) for one in filters])


class _OscillatorBank(Bank):
    def __init__(
        self,
        frequencies: Floats,
        q: float,
        passes: Passes,
        rate: float,
        filter: Filter,
        coverage: Coverage,
    ) -> None:
        coverage = coverage.across_gaps(passes, rate, MEMORY * q / frequencies.min())
        self._frequencies, self._q, self._coverage = frequencies, q, coverage
        (feed,) = passes.with_settings(axes=True, vector=False).feeds([filter])
        shares = (frequencies / rate).tolist()
        self._bank = _core.OscillatorBank(feed, passes.frames, shares, q, coverage.numbered())
        super().__init__(self._bank, passes)

    def found(self) -> SpectrumFields:
        coverage, gains = self._coverage, self._gains
        peaks = self._bank.peaks().reshape(len(gains), -1, coverage.parts, 3)
        starts, stops, parts = coverage.numbered().T
        peaks[:, :, np.bincount(parts, stops - starts) == 0] = np.nan  # no sample of a slow channel
        peaks = coverage.combined(np.fmax, np.moveaxis(peaks, 2, 0))
        up, down, displacement = np.moveaxis(peaks, -1, 0) * np.abs(gains)
        curves = {
            "positive": np.where(gains > 0, up, down),
            "negative": np.where(gains > 0, down, up),
            "maximax": np.maximum(up, down),
            "pseudo_velocity": displacement / (2 * np.pi * self._frequencies),
        }
        return SpectrumFields({"frequency": self._frequencies, "q": self._q}, curves)
