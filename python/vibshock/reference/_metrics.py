"""The public signatures around the definitions. See their namesakes in `vibshock`."""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from vibshock._analyses.confidence import metric_fields
from vibshock._analyses.operations.arrays import OperationMetrics, operation_fields
from vibshock._analyses.operations.given import During
from vibshock._analyses.windows import window_result, window_sizes
from vibshock._base.checks import number
from vibshock._base.metric_results import (
    CumulativeEnergy,
    Metrics,
    Moments,
    WeightedMeanSquare,
    WindowMetrics,
)
from vibshock._base.options import Exclude, Quantity, Weighting
from vibshock._base.results import Floats, Real, build
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._filters.weighting import filter_for
from vibshock.reference import _definitions as definitions
from vibshock.reference._gaps import given
from vibshock.reference._hand_arm import filtered
from vibshock.reference._intervals import with_bounds
from vibshock.reference._operations import cut
from vibshock.reference._signals import for_each, time_last, without_mean

HARMONIC_THRESHOLD = 1 / 2 - 1 / math.pi


@takes_labels(for_files="analyze_file(path)", per_column="always")
def cumulative_energy(
    a: ArrayLike,
    threshold: float = HARMONIC_THRESHOLD,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> CumulativeEnergy:
    share = _threshold(threshold)
    rows = _apply(lambda x: definitions.cumulative_energy(x, share), a, axis, threads, nan_policy)
    return build(CumulativeEnergy, rows)


@takes_labels(for_files="analyze_file(path)", per_column="always")
def weighted_mean_square(
    a: ArrayLike,
    k: float = 2.0,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> WeightedMeanSquare:
    k = _exponent("k", k)
    rows = _apply(lambda x: definitions.weighted_mean_square(x, k), a, axis, threads, nan_policy)
    return build(WeightedMeanSquare, rows)


@takes_labels(for_files="analyze_file(path)", per_column="always")
def power_kurtosis(
    a: ArrayLike,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Real:
    rows = _apply(definitions.power_kurtosis, a, axis, threads, nan_policy)
    return rows.item() if rows.ndim == 1 else rows[..., 0]


@takes_labels(per_column="always")
def moments(
    a: ArrayLike,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Moments:
    return build(Moments, _apply(definitions.moments, a, axis, threads, nan_policy))


@takes_labels(per_column="always")
def power_sums(
    a: ArrayLike,
    exponents: ArrayLike,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> NDArray[np.float64]:
    each = [_exponent("exponents", exponent) for exponent in np.ravel(exponents).tolist()]
    if not each:
        raise ValueError("exponents must hold at least one number")
    rows = _apply(lambda x: definitions.power_sums(x, each), a, axis, threads, nan_policy)
    return rows.reshape(rows.shape[:-1] + np.shape(exponents))[()]


@takes_labels(for_files="analyze_file(path)", per_column="always")
def analyze(
    a: ArrayLike,
    *,
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    sample_rate: float | None = None,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    during: During | None = None,
    exclude: Exclude | None = None,
    confidence: float | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Metrics:
    definition, omit = _metrics_for(threshold, k), _omits(nan_policy, threads)
    filter = filter_for(weighting, quantity, sample_rate)
    samples, _, omit, _ = own = given(a, axis, exclude, sample_rate, omit=omit, vector=vector)
    if during is None:
        samples = filtered(without_mean(samples) if remove_mean else samples, filter)
    else:
        _, parts = cut(own, during, sample_rate, filter, remove_mean=remove_mean)
        samples = np.concatenate(parts, axis=-1)
    signals = _length(samples) if vector else samples
    rows = with_bounds(for_each(definition, signals, omit=omit), signals, threshold, k, confidence)
    return Metrics(**metric_fields(rows))


@takes_labels(timed=True, for_files="analyze_operations_in_file(path)")
def analyze_operations(
    a: ArrayLike,
    sample_rate: float | None = None,
    during: During = "auto",
    *,
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    exclude: Exclude | None = None,
    confidence: float | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> OperationMetrics:
    definition, omit = _metrics_for(threshold, k), _omits(nan_policy, threads)
    rate = required_rate(sample_rate)
    filter = filter_for(weighting, quantity, rate)
    _, time_axis, omit, _ = own = given(a, axis, exclude, rate, omit=omit, vector=vector)
    schedule, parts = cut(own, during, rate, filter, remove_mean=remove_mean)
    rows = []
    for signals in (_length(part) if vector else part for part in parts):
        row = for_each(definition, signals, omit=omit, may_be_empty=True)
        rows.append(with_bounds(row, signals, threshold, k, confidence))
    return OperationMetrics(
        **operation_fields(np.array(rows), 0 if vector else time_axis, schedule)
    )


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
    definition, omit = _metrics_for(threshold, k), _omits(nan_policy, threads)
    filter = filter_for(weighting, quantity, sample_rate)
    is_filtered = bool(filter.sections)
    samples, time_axis, omit, _ = given(a, axis, exclude, sample_rate, omit=omit, vector=vector)
    window, hop = window_sizes(window, hop, samples.shape[-1])
    samples = without_mean(samples) if remove_mean and is_filtered else samples
    samples = filtered(samples, filter)
    rows = []
    for part in np.moveaxis(sliding_window_view(samples, window, axis=-1), -2, 0)[::hop]:
        part = without_mean(part) if remove_mean and not is_filtered else part
        signals = _length(part) if vector else part
        rows.append(for_each(definition, signals, omit=omit, may_be_empty=True))
    return window_result(np.array(rows), hop, 0 if vector else time_axis, sample_rate)


def _apply(
    definition: Callable[[definitions.Signal], definitions.Row],
    a: ArrayLike,
    axis: Axis,
    threads: int | None,
    nan_policy: str,
) -> Floats:
    omit = _omits(nan_policy, threads)
    return for_each(definition, time_last(a, axis, omit=omit)[0], omit=omit)


def _length(axes: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.hypot.reduce(np.abs(axes), axis=0))


def _metrics_for(threshold: float, k: float) -> Callable[[definitions.Signal], definitions.Row]:
    threshold, k = _threshold(threshold), _exponent("k", k)
    return lambda a: definitions.metrics(a, threshold, k)


def _omits(nan_policy: str, threads: int | None) -> bool:
    return settings_for("metrics", (), nan_policy, threads).omit


def _threshold(value: float) -> float:
    if not 0 < number("threshold", value) < 1:
        raise ValueError(f"threshold must lie strictly between 0 and 1, got {value}")
    return float(value)


def _exponent(name: str, value: float) -> float:
    if not 0 <= number(name, value) < math.inf:
        raise ValueError(f"{name} must be finite and at least 0, got {value}")
    return float(value)
