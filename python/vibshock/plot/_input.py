"""From the input of a plot to the overview of its one signal."""

import os
from typing import Any

from vibshock._analyses.metrics import HARMONIC_THRESHOLD, measure, metrics_settings
from vibshock._analyses.shocks import one_signal
from vibshock._base.results import Metrics, build
from vibshock._base.settings import NanPolicy
from vibshock._base.units import unit_of
from vibshock._engine.passes import Passes
from vibshock._filters.weighting import Quantity, Weighting, filter_for
from vibshock._recordings.files import Paths, open_jobs
from vibshock.io._recording import ChannelChoice
from vibshock.plot._overview import Clock, Overview, Surveyor, Windower, job_overviews, windows_for
from vibshock.plot._style import library

_Seconds = tuple[float | None, float | None] | None  # window and hop


def overview_of(
    a: Any, sample_rate: float | None, options: dict[str, Any], windows: _Seconds = None
) -> Overview:
    library("matplotlib")  # fails before the work
    first = a[0] if isinstance(a, list | tuple) and a else a
    make = _of_file if isinstance(first, str | os.PathLike) else _of_array
    return make(a, windows, sample_rate=sample_rate, **options)


def _of_file(
    path: Paths, windows: _Seconds, *, channel: ChannelChoice = None, **options: Any
) -> Overview:
    with open_jobs(path, channel, options) as jobs:
        names = [name for job in jobs for name in job.group.names]
        if len(names) > 1 and not options.get("vector"):
            raise ValueError(
                f"a plot shows one signal, but there are {', '.join(map(repr, names))}: "
                "choose one with channel, or take them as axes with vector=True"
            )
        if len(jobs[0].filters) > 1:
            raise ValueError(f"a plot shows one weighting, got {options['weighting']!r}")
        return job_overviews(jobs[0], windows=windows)[0][-1]


def _of_array(
    a: Any,
    windows: _Seconds,
    *,
    sample_rate: float | None,
    unit: str | None = "m/s²",
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    axis: int | None = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Overview:
    filter = filter_for(weighting, quantity, sample_rate)
    source = one_signal(a, axis, vector=vector)
    passes = Passes(
        source, metrics_settings(threshold, k, nan_policy, threads, remove_mean, vector)
    )
    clock = Clock(sample_rate, 0, source.frames)
    sizes = windows and windows_for(clock, *windows)
    metrics = build(Metrics, measure(source, passes.settings, filter).ravel())
    (feed,) = passes.feeds([filter])
    surveyor, windower = (
        Surveyor(passes, clock, filter, feed),
        Windower(passes, [filter], [feed], sizes),
    )
    passes.run([*surveyor.start([metrics]), *windower.collectors])
    return surveyor.overview(0, metrics, unit_of(quantity, unit), windower.windows(0, 0))
