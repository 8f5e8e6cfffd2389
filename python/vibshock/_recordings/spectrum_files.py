"""The spectra of recordings, streamed from their files."""

from typing import Any, Unpack

from numpy.typing import ArrayLike

from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._analyses.spectra.shock import Oscillators, Q
from vibshock._filters.bands import LOWEST_BAND, BandChoice
from vibshock._recordings.batch.campaign import outcomes_or_raise
from vibshock._recordings.setup.keywords import SpectrumKeywords, shows_options
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.requests import spectra_request
from vibshock._recordings.steps.spectra import (
    AnySpectrum,
    ChannelBandSpectrum,
    ChannelBandwidthCurve,
    ChannelShockSpectrum,
    Spectra,
)
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice


@shows_options
def band_spectrum_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    fraction: int = 3,
    low: float = LOWEST_BAND,
    high: float | None = None,
    **options: Unpack[SpectrumKeywords],
) -> list[ChannelBandSpectrum]:
    """The RMS in third-octave or octave bands of each channel of a recording.

    Args:
        fraction: 3 for third-octave bands, and 1 for octaves.
        low: The centre of the lowest band, in Hz.
        high: The centre of the highest, in Hz; by default as high as the sample rate allows.

    Returns:
        Results in the order of `analyze_file`, as those of `band_spectrum`.

    Example:
        >>> np.save("tone.npy", np.sin(2 * np.pi * 100 * np.arange(80_000) / 8000))
        >>> [bands] = vs.band_spectrum_in_file("tone.npy", sample_rate=8000)
        >>> round(bands.frequency[bands.rms.argmax()])
        100
    """
    return _in_file(path, channels, Bands(BandChoice.checked(fraction, low, high)), options)


@shows_options
def bandwidth_curve_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    cutoffs: ArrayLike | None = None,
    low: float | None = LOWEST_BAND,
    **options: Unpack[SpectrumKeywords],
) -> list[ChannelBandwidthCurve]:
    """The shock metrics against the bandwidth, for each channel of a recording.

    Args:
        cutoffs: The upper corners of the bands, in Hz; by default a series up to 0.4 of the rate.
        low: Their lower corner, in Hz, or None for no high-pass.
        weighting: Must be None, since the bands take its place.

    Returns:
        Results in the order of `analyze_file`, as those of `bandwidth_curve`.

    Example:
        >>> np.save("tone.npy", np.sin(2 * np.pi * 100 * np.arange(80_000) / 8000))
        >>> [curve] = vs.bandwidth_curve_in_file("tone.npy", sample_rate=8000, cutoffs=[50, 1000])
        >>> curve.cutoff_90
        1000.0
    """
    return _in_file(path, channels, Cutoffs.checked(cutoffs, low), options)


@shows_options
def shock_spectrum_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    frequencies: ArrayLike | None = None,
    q: float = Q,
    **options: Unpack[SpectrumKeywords],
) -> list[ChannelShockSpectrum]:
    """The shock response spectrum of each channel of a recording.

    Args:
        frequencies: Those of the oscillators, in Hz; by default up to a tenth of the rate.
        q: Their quality factor; 10 is 5 % damping.
        vector: Must be false, since a shock spectrum belongs to one direction.
        sensors: Must be None, for the same reason.

    Returns:
        Results in the order of `analyze_file`, as those of `shock_spectrum`.

    Example:
        >>> np.save("tone.npy", np.sin(2 * np.pi * 100 * np.arange(80_000) / 8000))
        >>> [found] = vs.shock_spectrum_in_file("tone.npy", sample_rate=8000, frequencies=[100])
        >>> found.maximax.round()
        array([10.])
    """
    return _in_file(path, channels, Oscillators.checked(frequencies, q), options)


def _in_file(path: Paths, channels: ChannelChoice, kind: AnySpectrum, options: Any) -> list[Any]:
    for name in ("window", "hop", "confidence"):
        if options.get(name) is not None:
            raise TypeError(f"a spectrum takes no {name}; start, stop and during choose its times")
    progress = options.pop("progress", None)
    request = spectra_request(FileOptions.of(channels, **options), kind)
    found = (outcome.get(Spectra) for outcome in outcomes_or_raise(request, path, progress))
    return [signal.result() for spectra in found if spectra for signal in spectra.signals]
