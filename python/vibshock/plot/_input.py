"""From the input of a plot to the overview of its one signal."""

import os
from typing import Any

from vibshock._analyses.shocks import one_signal
from vibshock._base.metric_results import Metrics
from vibshock._base.options import (
    Conditioning,
    Measurement,
    Weighting,
    metrics_settings,
    pick,
    refuse_unknown,
)
from vibshock._base.results import build
from vibshock._base.units import unit_of
from vibshock._engine.inputs import Axis
from vibshock._engine.labelled import take_apart
from vibshock._engine.passes import Passes
from vibshock._engine.runners import measure
from vibshock._filters.weighting import filter_for, several_weightings
from vibshock._recordings.pipeline import open_jobs
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice
from vibshock.plot._overview import Overview, Overviews, Seconds
from vibshock.plot._recording import survey_recording
from vibshock.plot._style import library


def overview_of(
    a: Any, sample_rate: float | None, options: dict[str, Any], windows: Seconds = None
) -> Overview:
    library("matplotlib")  # fails before the work
    if options.get("confidence") is not None:
        raise ValueError("a plot of one signal shows no intervals: drop confidence")
    first = a[0] if isinstance(a, list | tuple) and a else a
    make = _of_file if isinstance(first, str | os.PathLike) else _of_array
    return make(a, windows, sample_rate=sample_rate, **options)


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
    with open_jobs(path, options, progress, passes=2) as jobs:
        vectors = [job for job in jobs if job.group.vector]
        names = [job.group.vector for job in vectors] or [n for j in jobs for n in j.group.names]
        if len(names) > 1:
            cure = "choose one with channel, or take them as axes with vector=True"
            raise ValueError(
                f"a plot shows one signal, but there are {', '.join(map(repr, names))}: "
                f"{'give one sensor' if vectors else cure}"
            )
        jobs[:] = vectors or jobs
        return survey_recording(jobs, options, windows).overviews[-1]


def _of_array(
    a: Any,
    windows: Seconds,
    *,
    sample_rate: float | None,
    unit: str | None = "m/s²",
    axis: Axis = None,
    **keywords: Any,
) -> Overview:
    refuse_unknown(keywords, [*Measurement._fields, *Conditioning._fields])
    conditioning = pick(Conditioning(), keywords)
    parts = take_apart(a, axis, vector=conditioning.vector)
    sample_rate = parts.sample_rate() if sample_rate is None else sample_rate
    filter = filter_for(_one_weighting(conditioning), conditioning.quantity, sample_rate)
    source = one_signal(parts.samples, parts.axis, vector=conditioning.vector)
    passes = Passes(source, metrics_settings(pick(Measurement(), keywords), conditioning))
    overviews = Overviews(passes, [filter], sample_rate, windows)
    metrics = build(Metrics, measure(source, passes.settings, filter).ravel())
    return overviews.gather([[metrics]], unit=unit_of(filter.quantity, unit))[0][0].readable()
