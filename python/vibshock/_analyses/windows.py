"""Metrics over time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._base.checks import count_of
from vibshock._base.metric_results import Metrics, WindowMetrics
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Conditioning,
    Exclude,
    Measurement,
    Quantity,
    Weighting,
    metrics_settings,
)
from vibshock._base.results import Floats, columns_of
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, as_source, takes_labels
from vibshock._engine.runners import leave_out, measure_windows
from vibshock._engine.windows import check_room, window_count
from vibshock._filters.weighting import filter_for


@takes_labels(timed=True, for_files="analyze_file(path, window=seconds)", per_column="always")
def analyze_windows(
    a: ArrayLike,
    window: int,
    hop: int | None = None,
    *,
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    sample_rate: float | None = None,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    exclude: Exclude | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> WindowMetrics:
    """Every metric, exact, of each whole window. A filter runs through the whole signal.

    Args:
        a: The samples, as for `analyze`.
        window: In samples.
        hop: The samples from one window to the next; `window` by default.
        threshold: The share of the energy that lies below the VSL.
        k: The exponent of the weights, from 0.
        remove_mean: Subtract each window's own mean, or ahead of a filter that of the whole signal.
        sample_rate: In Hz; needed for `start_time` and filters, unless `a` has times.
        weighting: A name such as "wh", a (low, high) band in Hz, or an SOS array.
        quantity: Analyse the "velocity" or the "jerk" of the acceleration instead.
        vector: Take the channels as the axes of one sensor.
        exclude: Times to leave out: [(start, stop), ...] in seconds.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        The metrics of `analyze` as arrays, in which windows take the place of time.

    Example:
        >>> vs.analyze_windows([1, -1, 2, -2, 3], 2).rms
        array([1., 2.])
    """
    conditioning = Conditioning(remove_mean, weighting, quantity, vector)
    settings = metrics_settings(Measurement(threshold, k, nan_policy, threads), conditioning)
    filter = filter_for(weighting, quantity, sample_rate)
    source = as_source(a, axis, vector=vector)
    source, settings = leave_out(source, settings, exclude, sample_rate)
    window, hop = window_sizes(window, hop, source.frames)
    check_room(window_count(source.frames, window, hop), 1 if vector else source.channels)
    table = measure_windows(source, settings, filter, window, hop)
    rows = table.reshape(-1, *(() if vector else source.shape), len(Metrics._fields))
    return window_result(rows, hop, 0 if vector else source.axis, sample_rate)


def window_sizes(window: int, hop: int | None, frames: int) -> tuple[int, int]:
    window = count_of("window", window)
    if window > frames:
        raise ValueError(f"the window ({window} samples) is longer than the signal ({frames})")
    return window, window if hop is None else min(count_of("hop", hop), frames)


def window_result(rows: Floats, hop: int, axis: int, sample_rate: float | None) -> WindowMetrics:
    """From rows in the shape (windows, *channels, fields), with the windows moved to `axis`."""
    rows = np.moveaxis(rows, 0, axis)
    starts = hop * np.indices(rows.shape[:-1])[axis]
    return WindowMetrics(**window_fields(rows, starts, sample_rate))


def window_fields(rows: Floats, starts: NDArray[Any], sample_rate: float | None) -> dict[str, Any]:
    return columns_of(Metrics, rows) | {
        "start_sample": starts.astype(np.int64),
        "start_time": None if sample_rate is None else starts / float(sample_rate),
    }
