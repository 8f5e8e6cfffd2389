"""The twins of the spectra. Their filters are Python loops, so keep the signals short."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._analyses.operations.given import During
from vibshock._analyses.spectra.bands import EXCESS, EXCESS_PER_DELAY
from vibshock._analyses.spectra.bands import MEMORY as BAND_MEMORY
from vibshock._analyses.spectra.bandwidth import ENOUGH, RISING, Cutoffs, warn_if_rising
from vibshock._analyses.spectra.kinds import level_frames
from vibshock._analyses.spectra.results import BandSpectrum, BandwidthCurve, ShockSpectrum
from vibshock._analyses.spectra.shock import MEMORY as OSCILLATOR_MEMORY
from vibshock._analyses.spectra.shock import Oscillators, Q
from vibshock._base.metric_results import Metrics
from vibshock._base.options import HARMONIC_THRESHOLD, Exclude, Quantity, Weighting
from vibshock._base.results import Floats
from vibshock._base.settings import NanPolicy
from vibshock._engine.gaps import Bridging
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._engine.spans import runs_of
from vibshock._filters.bands import LOWEST_BAND, Band, BandChoice
from vibshock._filters.weighting import NO_FILTER, Filter, filter_for
from vibshock.reference._band_filters import band_passed, halved, one_pole
from vibshock.reference._gaps import Given, filled, given
from vibshock.reference._hand_arm import filtered
from vibshock.reference._metrics import _omits, analyze
from vibshock.reference._operations import cut, spans_of
from vibshock.reference._signals import without_mean

_Spans = list[tuple[int, int]]
_RINGING = 1000  # samples, in which a band falls silent at its own rate


@takes_labels(timed=True)
def band_spectrum(
    a: ArrayLike,
    sample_rate: float | None = None,
    fraction: int = 3,
    low: float = LOWEST_BAND,
    high: float | None = None,
    *,
    during: During | None = None,
    exclude: Exclude | None = None,
    remove_mean: bool = False,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> BandSpectrum:
    choice, rate = BandChoice.checked(fraction, low, high), required_rate(sample_rate)
    own = given(a, axis, exclude, rate, omit=_omits(nan_policy, threads), vector=vector)
    bands, filter = choice.bands(rate), filter_for(weighting, quantity, rate)
    samples, spans = _bridged(own, rate, during, filter, BAND_MEMORY / bands[0].centre)
    samples = samples - samples[..., :1]
    samples = samples - samples[..., : level_frames(rate)].mean(axis=-1, keepdims=True)
    samples = filtered(samples, filter)
    rms = np.apply_along_axis(_band_rms, -1, samples, rate, choice, spans)
    rms, time_axis = (np.hypot.reduce(rms), 0) if vector else (rms, own.time_axis)
    return BandSpectrum(
        rms=np.moveaxis(rms, -1, time_axis),
        frequency=np.array([band.centre for band in bands]),
        fraction=choice.fraction,
        axis=time_axis,
    )


def _band_rms(signal: Floats, rate: float, choice: BandChoice, spans: _Spans) -> list[float]:
    bands, found = choice.bands(rate), []
    outputs = _band_outputs(signal, rate, choice, bands, 0)
    cuts = [signal[start:stop] for start, stop in spans if stop - start < signal.size]
    alone = [_band_outputs(_levelled(cut, rate), rate, choice, bands, _RINGING) for cut in cuts]
    for index, (band, output) in enumerate(zip(bands, outputs, strict=True)):
        size, delay = output.size, min(band.delay, output.size)
        output = np.append(output, output[::-1])  # stands in for what is still in the filters
        roots, count = [], 0
        for number, span in enumerate(spans):
            start, stop = (math.ceil(frame / 2**band.halvings) for frame in span)
            start = min(start, size - 1)
            stop = max(stop, start + 1)
            roots.append(math.hypot(*output[start + delay if start else 0 : stop + delay]))
            count += stop - start
            if alone:
                length = cuts[number].size / 2**band.halvings
                own = math.hypot(*alone[number][index]) * math.sqrt((stop - start) / length)
                if roots[-1] > own * math.sqrt(EXCESS + EXCESS_PER_DELAY * band.delay / length):
                    roots[-1] = own
        found.append(math.hypot(*roots) / math.sqrt(count))
    return found


def _levelled(cut: Floats, rate: float) -> Floats:
    count = level_frames(rate)
    return cut - np.sort(cut[:count])[count // 2] if cut.size >= count else cut


def _band_outputs(
    signal: Floats, rate: float, choice: BandChoice, bands: Sequence[Band], ringing: int
) -> list[Floats]:
    """Each at its own rate, with `ringing` more samples of silence at every rate."""
    signals, half = [np.pad(signal, (0, ringing))], choice.half_width
    for _ in range(bands[0].halvings):
        signals.append(np.pad(halved(signals[-1]), (0, ringing)))
    centres = (band.centre / rate * 2**band.halvings for band in bands)
    return [
        band_passed(signals[band.halvings], centre / half, centre * half, len(band.sections))
        for band, centre in zip(bands, centres, strict=True)
    ]


@takes_labels(timed=True)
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
    oscillators, rate = Oscillators.checked(frequencies, q), required_rate(sample_rate)
    own = given(a, axis, exclude, rate, omit=_omits(nan_policy, threads))
    own = own._replace(samples=without_mean(own.samples)) if remove_mean else own
    natural, filter = oscillators.frequencies_at(rate), filter_for(weighting, quantity, rate)
    samples, spans = _bridged(own, rate, during, filter, OSCILLATOR_MEMORY * q / natural.min())
    samples, time_axis = filtered(samples, filter), own.time_axis
    peaks = [np.apply_along_axis(_peaks, -1, samples, f / rate, q, spans) for f in natural]
    positive, negative, velocity = np.moveaxis(np.stack(peaks, time_axis), -1, 0)
    return ShockSpectrum(
        positive=positive,
        negative=negative,
        maximax=np.maximum(positive, negative),
        pseudo_velocity=velocity / rate,
        frequency=natural,
        q=oscillators.q,
        axis=time_axis,
    )


def _peaks(signal: Floats, frequency: float, q: float, spans: _Spans) -> tuple[float, float, float]:
    """Solves z'' + (ω/q) z' + ω² z = -a through its mode m' = pole m + a, with time in samples."""
    omega = 2 * math.pi * frequency
    pole = omega * complex(-0.5 / q, math.sqrt(1 - 0.25 / q**2))
    # Duhamel's integral over one step, of the straight line from one sample to the next.
    nodes, weights = np.polynomial.legendre.leggauss(16 + int(omega))
    age = (nodes + 1) / 2
    kernel = weights / 2 * np.exp(pole * age)
    gathered = np.convolve(signal, [np.sum(kernel * (1 - age)), np.sum(kernel * age)])
    mode = one_pole(cmath.exp(pole), gathered)
    counted = [mode[start:stop] for start, stop in spans]
    if spans[-1][1] == signal.size:
        counted.append(mode[-1] * np.exp(pole * np.arange(2048 + 2 * math.pi / pole.imag)))
    mode = np.concatenate(counted)
    displacement, velocity = -mode.imag / pole.imag, -(pole * mode).imag / pole.imag
    acceleration = -omega / q * velocity - omega**2 * displacement
    return max(acceleration.max(), 0), max(-acceleration.min(), 0), omega * abs(displacement).max()


@takes_labels(timed=True)
def bandwidth_curve(
    a: ArrayLike,
    sample_rate: float | None = None,
    cutoffs: ArrayLike | None = None,
    low: float | None = LOWEST_BAND,
    *,
    during: During | None = None,
    exclude: Exclude | None = None,
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> BandwidthCurve:
    choice, rate = Cutoffs.checked(cutoffs, low), required_rate(sample_rate)
    omit = _omits(nan_policy, threads)
    samples, time_axis, _, excluded = given(a, axis, exclude, rate, omit=omit, vector=vector)
    listed, time_axis = choice.cutoffs_at(rate), 0 if vector else time_axis
    options: dict[str, Any] = {"threshold": threshold, "k": k, "remove_mean": remove_mean}
    options |= {"during": during, "quantity": quantity, "vector": vector, "axis": -1}
    options |= {"exclude": excluded / rate, "nan_policy": nan_policy}

    def behind(cutoff: float) -> Metrics:
        return analyze(samples, sample_rate=rate, weighting=(low, cutoff), **options)

    def plain(values: NDArray[Any]) -> Any:
        return values if values.ndim else values.item()

    each = [behind(cutoff) for cutoff in listed]
    widest = np.asarray(each[int(np.argmax(listed))].vsl_wms)
    reached = np.full(widest.shape, np.nan)
    for cutoff, metrics in zip(listed, each, strict=True):
        is_enough = (metrics.vsl_wms >= ENOUGH * widest) & (widest > 0)
        reached = np.where(is_enough, np.fmin(reached, cutoff), reached)
    curve = BandwidthCurve(
        **{n: np.stack([getattr(one, n) for one in each], time_axis) for n in Metrics._fields},
        cutoff=np.array(listed),
        cutoff_90=plain(reached),
        still_rising=plain(np.asarray(widest > RISING * behind(choice.below(max(listed))).vsl_wms)),
        low=choice.low,
        axis=time_axis,
    )
    warn_if_rising(curve, rate)
    return curve


def _bridged(
    own: Given, rate: float, during: During | None, filter: Filter, memory: float
) -> tuple[Floats, _Spans]:
    """The samples with their gaps filled, and the spans that count."""
    frames = own.samples.shape[-1]
    spans = [(0, frames)]
    if during is not None:
        spans = spans_of(cut(own, during, rate, NO_FILTER, remove_mean=False)[0], rate)
    is_whole = np.asarray(np.isfinite(own.samples.reshape(-1, frames)).all(axis=0))
    spans = [(a + i, a + j) for a, b in spans for i, j in runs_of(is_whole[a:b]).tolist()]
    if not spans:
        raise ValueError("the input is empty once its NaN and infinite samples are left out")
    bridging = Bridging.of([filter]).joined(level_frames(rate), round(min(memory * rate, 2**62)))
    return filled(own.samples, bridging), spans
