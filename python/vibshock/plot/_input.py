"""From the input of a plot, an array or a file, to what is drawn."""

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, TypedDict

from vibshock._analyses.shocks import one_signal
from vibshock._analyses.spectra import bands, bandwidth, shock
from vibshock._analyses.spectra.results import BandSpectrum, BandwidthCurve, ShockSpectrum, Spectrum
from vibshock._base.options import (
    Conditioning,
    Exclude,
    Measurement,
    Weighting,
    metrics_settings,
    pick,
    refuse_unknown,
)
from vibshock._base.units import unit_of
from vibshock._engine.inputs import Axis
from vibshock._engine.labelled import take_apart
from vibshock._engine.passes import Passes
from vibshock._engine.runners import leave_out
from vibshock._filters.weighting import filter_for, several_weightings
from vibshock._recordings import pipeline, spectrum_files
from vibshock._recordings.overviews.signals import Overview, Seconds, overview_of_array
from vibshock._recordings.overviews.steps import Overviews, overviews
from vibshock._recordings.setup.keywords import UnratedKeywords
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock._recordings.steps.requests import metrics_request
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice
from vibshock.plot._spectra import Signal, signals_of
from vibshock.plot._style import library

_MAKERS: dict[type[Spectrum], tuple[Any, Any]] = {
    BandSpectrum: (bands.band_spectrum, spectrum_files.band_spectrum_in_file),
    BandwidthCurve: (bandwidth.bandwidth_curve, spectrum_files.bandwidth_curve_in_file),
    ShockSpectrum: (shock.shock_spectrum, spectrum_files.shock_spectrum_in_file),
}


class _Choice(TypedDict, total=False):
    channel: Annotated[ChannelChoice, "Of a file: a name or a number from 1, or a list of them."]
    axis: Annotated[Axis, "Of an array: the one along which time runs."]


class PlotKeywords(UnratedKeywords, _Choice, total=False):
    """An array takes those that `analyze` has, and `unit`, which is "m/s²" by default."""


def _is_file(a: Any) -> bool:
    return isinstance(a[0] if isinstance(a, list | tuple) and a else a, str | os.PathLike)


def overview_of(
    a: Any, sample_rate: float | None, options: Mapping[str, Any], windows: Seconds = None
) -> Overview:
    library("matplotlib")  # fails before the work
    if options.get("confidence") is not None:
        raise ValueError("a plot of one signal shows no intervals: drop confidence")
    return (_of_file if _is_file(a) else _of_array)(a, windows, sample_rate=sample_rate, **options)


def _one_weighting(conditioning: Conditioning) -> Weighting:
    first, *others = several_weightings(conditioning.weighting)
    if others:
        raise ValueError(f"a plot shows one weighting, got {conditioning.weighting!r}")
    return first


def _of_file(
    path: Paths,
    windows: Seconds,
    *,
    channel: ChannelChoice = None,
    progress: OnProgress = None,
    **keywords: Any,
) -> Overview:
    options = FileOptions.of(channel, **keywords)
    _one_weighting(options.conditioning)
    options = options._replace(times=options.times._replace(window=None, hop=None))
    measuring = metrics_request(options, one_by_one=True).steps
    steps: list[pipeline.Step] = [_one_signal, *measuring, partial(overviews, windows=windows)]
    found = pipeline.run(path, pipeline.Request(options, steps, passes=2), progress).get(Overviews)
    assert found is not None
    return found.signals[-1]


def _one_signal(run: pipeline.Run) -> Iterator[None]:
    """A step that leaves only the job of the vector, or of the lone channel."""
    jobs = run.jobs
    vectors = [job for job in jobs if job.group.vector]
    names = [job.group.vector for job in vectors] or [n for j in jobs for n in j.group.names]
    if len(names) > 1:
        cure = "choose one with channel, or take them as axes with vector=True"
        raise ValueError(
            f"a plot shows one signal, but there are {', '.join(map(repr, names))}: "
            f"{'give one sensor' if vectors else cure}"
        )
    jobs[:] = vectors or jobs
    yield


def _of_array(
    a: Any,
    windows: Seconds,
    *,
    sample_rate: float | None,
    unit: str | None = "m/s²",
    axis: Axis = None,
    exclude: Exclude | None = None,
    **keywords: Any,
) -> Overview:
    refuse_unknown(keywords, [*Measurement._fields, *Conditioning._fields])
    conditioning = pick(Conditioning(), keywords)
    parts = take_apart(a, axis, vector=conditioning.vector)
    sample_rate = parts.sample_rate() if sample_rate is None else sample_rate
    filter = filter_for(_one_weighting(conditioning), conditioning.quantity, sample_rate)
    source = one_signal(parts.samples, parts.axis, vector=conditioning.vector)
    settings = metrics_settings(pick(Measurement(), keywords), conditioning)
    passes = Passes(*leave_out(source, settings, exclude, sample_rate))
    overview = overview_of_array(passes, filter, sample_rate, unit, windows)
    if sample_rate is not None:
        passes.report_gaps(sample_rate)
    return overview


def spectra_of(
    kind: type[Spectrum], a: Any, sample_rate: float | None, given: Mapping[str, Any]
) -> tuple[list[Signal], str | None]:
    """A line per channel, and their unit. `a` may also be results that are already there."""
    library("matplotlib")
    (of_array, of_file), options = _MAKERS[kind], dict(given)
    if _is_file(a):
        a, unit = of_file(a, options.pop("channel", None), sample_rate=sample_rate, **options), None
    else:
        unit = unit_of(options.get("quantity", "acceleration"), options.pop("unit", "m/s²"))
        if not isinstance(a[0] if isinstance(a, list | tuple) and a else a, Spectrum):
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
    return signals_of(results), units.pop()


class BandKeywords(PlotKeywords, total=False):
    fraction: Annotated[int, "Bands to the octave: 1, or 3 if not given."]
    low: Annotated[float, "The lowest band, in Hz."]
    high: Annotated[float | None, "The highest band, in Hz; by default as the rate allows."]


class BandwidthKeywords(PlotKeywords, total=False):
    cutoffs: Annotated[Any, "The upper corners, in Hz; by default third octaves."]
    low: Annotated[float | None, "The lower corner, in Hz."]


class ResponseKeywords(PlotKeywords, total=False):
    frequencies: Annotated[Any, "The oscillators' natural frequencies, in Hz."]
    q: Annotated[float, "Their quality factor; 10 by default."]
