"""The spectra of recordings, streamed from their files."""

from typing import Any

from numpy.typing import ArrayLike

from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs
from vibshock._analyses.spectra.shock import Oscillators, Q
from vibshock._filters.bands import LOWEST_BAND, BandChoice
from vibshock._recordings.batch.campaign import outcomes_or_raise
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.requests import spectra_request
from vibshock._recordings.steps.spectra import (
    ChannelBandSpectrum,
    ChannelBandwidthCurve,
    ChannelShockSpectrum,
    Kind,
    Spectra,
)
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice


def band_spectrum_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    fraction: int = 3,
    low: float = LOWEST_BAND,
    high: float | None = None,
    **options: Any,
) -> list[ChannelBandSpectrum]:
    """`band_spectrum` for each channel of a recording, in the order of `analyze_file`'s results.

    `options` are those of `analyze_file`, but for `window`, `hop` and `confidence`.
    """
    return _in_file(path, channels, Bands(BandChoice.checked(fraction, low, high)), options)


def bandwidth_curve_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    cutoffs: ArrayLike | None = None,
    low: float | None = LOWEST_BAND,
    **options: Any,
) -> list[ChannelBandwidthCurve]:
    """`bandwidth_curve` for each channel, as `band_spectrum_in_file`. It takes no weighting."""
    return _in_file(path, channels, Cutoffs.checked(cutoffs, low), options)


def shock_spectrum_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    frequencies: ArrayLike | None = None,
    q: float = Q,
    **options: Any,
) -> list[ChannelShockSpectrum]:
    """`shock_spectrum` for each channel, as `band_spectrum_in_file`. It has no vector."""
    return _in_file(path, channels, Oscillators.checked(frequencies, q), options)


def _in_file(path: Paths, channels: ChannelChoice, kind: Kind, options: Any) -> list[Any]:
    for name in ("window", "hop", "confidence"):
        if options.get(name) is not None:
            raise TypeError(f"a spectrum takes no {name}; start, stop and during choose its times")
    progress = options.pop("progress", None)
    request = spectra_request(FileOptions.of(channels, **options), kind)
    found = (outcome.get(Spectra) for outcome in outcomes_or_raise(request, path, progress))
    return [signal.result() for spectra in found if spectra for signal in spectra.signals]
