"""The shock metrics of arrays.

All of these take real numbers of any type and layout, lists, pandas and xarray objects, and lazy
arrays (h5py, Zarr, Dask), which are never loaded whole. They share three options:

    axis: Where time lies, by number or name. With several channels, results hold arrays.
    threads: By default VIBSHOCK_NUM_THREADS, OMP_NUM_THREADS or all cores. It changes no result.
    nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._base.checks import number
from vibshock._base.metric_results import CumulativeEnergy, Metrics, Moments, WeightedMeanSquare
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Exclude,
    Quantity,
    Weighting,
)
from vibshock._base.results import Real, build
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.inputs import Axis, as_source, takes_labels
from vibshock._engine.runners import leave_out, measure
from vibshock._filters.weighting import filter_for

if TYPE_CHECKING:
    from vibshock._analyses.operations.given import During


@takes_labels(for_files="analyze_file(path)", per_column="always")
def cumulative_energy(
    a: ArrayLike,
    threshold: float = HARMONIC_THRESHOLD,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> CumulativeEnergy:
    """The exact VSI and VSL from the cumulative energy of the sorted power a².

    `n_low` is the largest number of smallest samples whose energy is strictly below `threshold`
    times the total. The VSI is n_low / n_high, and the VSL is the size of the next sample.
    """
    parameters = (number("threshold", threshold),)
    settings = settings_for("cumulative_energy", parameters, nan_policy, threads)
    return build(CumulativeEnergy, measure(as_source(a, axis), settings))


@takes_labels(for_files="analyze_file(path)", per_column="always")
def weighted_mean_square(
    a: ArrayLike,
    k: float = 2.0,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> WeightedMeanSquare:
    """The VSL sqrt(sum P^(k+1) / sum P^k) of the power P = a², and the VSI, VSL / RMS."""
    settings = settings_for("weighted_mean_square", (number("k", k),), nan_policy, threads)
    return build(WeightedMeanSquare, measure(as_source(a, axis), settings))


@takes_labels(for_files="analyze_file(path)", per_column="always")
def power_kurtosis(
    a: ArrayLike,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Real:
    """The excess kurtosis of the power a², not of a. It is NaN for constant power."""
    rows = measure(as_source(a, axis), settings_for("power_kurtosis", (), nan_policy, threads))
    return rows.item(0) if rows.ndim == 1 else rows[..., 0].copy()


@takes_labels(per_column="always")
def moments(
    a: ArrayLike,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Moments:
    """The population moments of the samples themselves."""
    settings = settings_for("moments", (), nan_policy, threads)
    return build(Moments, measure(as_source(a, axis), settings))


@takes_labels(per_column="always")
def power_sums(
    a: ArrayLike,
    exponents: ArrayLike,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> NDArray[np.float64]:
    """The sum of (a²)**e for each exponent e >= 0, with 0**0 = 1, in one pass.

    The result has the shape of the channels followed by that of `exponents`.
    """
    given: NDArray[Any] = np.asarray(exponents)
    parameters = [number("an exponent", exponent) for exponent in given.ravel().tolist()]
    rows = measure(as_source(a, axis), settings_for("power_sums", parameters, nan_policy, threads))
    return rows[..., :-1].reshape(rows.shape[:-1] + given.shape)[()]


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
    during: "During | None" = None,
    exclude: Exclude | None = None,
    confidence: float | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Metrics:
    """Every shock metric, from shared passes over the samples.

    Args:
        a: Acceleration samples: any real array, list, pandas or xarray object, or lazy array.
        threshold: The share of the energy for `vsi_energy` and `vsl_energy`.
        k: The exponent of the weights for `vsi_wms` and `vsl_wms`.
        remove_mean: Subtract each channel's mean first.
        sample_rate: In Hz; needed for `weighting` and `quantity`, unless `a` has times.
        weighting: A name such as "wh" or "wk", a (low, high) Butterworth band in Hz, or an SOS
            array. A list of weightings gives a list of results.
        quantity: Analyse the "velocity" or the "jerk" of the acceleration instead.
        vector: Take the channels as the axes of one sensor, and analyse P = x² + y² + z².
        during: Measure only these times, taken together: "auto" for those in which the tool runs,
            a result of `find_operations`, or [(start, stop), ...] in seconds.
        exclude: Leave out these times, such as a knock: [(start, stop), ...] in seconds.
        confidence: Such as 0.95. Adds `rms_interval`, `vsi_energy_interval`, `vsl_energy_interval`,
            `vsi_wms_interval` and `vsl_wms_interval`, each (low, high): the scatter that comes from
            the signal's finite length.
        axis: Where time lies, by number or name; an array of several channels needs it. The result
            then holds arrays.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.
    """
    # Not by `metrics_settings`, whose typed options would cost a short call a microsecond.
    parameters = (number("threshold", threshold), number("k", k))
    settings = settings_for("metrics", parameters, nan_policy, threads, remove_mean, vector)
    filter = filter_for(weighting, quantity, sample_rate)
    source = as_source(a, axis, vector=vector)
    if exclude is not None:
        source, settings = leave_out(source, settings, exclude, sample_rate)
    if during is not None:
        from vibshock._analyses.operations.arrays import measure_during

        settings = settings.with_confidence(confidence)
        found = measure_during(source, settings, filter, during, sample_rate)
    elif confidence is None:
        found = build(Metrics, measure(source, settings, filter))
    else:
        from vibshock._analyses.confidence import metrics_with_intervals

        settings = settings.with_confidence(confidence)
        found = metrics_with_intervals(measure(source, settings, filter), settings)
    return found._label(filter=filter[:2]) if filter.sections else found
