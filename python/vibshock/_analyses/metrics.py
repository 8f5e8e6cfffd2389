"""The shock metrics of arrays. Lazy ones (h5py, Zarr, Dask) are never loaded whole."""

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

    Args:
        a: The samples, as for `analyze`.
        threshold: The share of the energy that lies below the VSL.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        `vsi`, which has no unit, `vsl` in the signal's unit, and the counts `n_low` and `n_high`.
        Several channels give arrays.

    Example:
        >>> vs.cumulative_energy([1, -1, 1, 5])
        CumulativeEnergy(vsi=3, vsl=5, n_low=3, n_high=1)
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
    """The VSL sqrt(sum P^(k+1) / sum P^k) of the power P = a², and the VSI, VSL / RMS.

    Args:
        a: The samples, as for `analyze`.
        k: The exponent of the weights, from 0.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        `vsi`, which has no unit, and `vsl` and `rms` in the signal's unit. Several channels give
        arrays.

    Example:
        >>> vs.weighted_mean_square([0, 0, 0, 4])
        WeightedMeanSquare(vsi=2, vsl=4, rms=2)
    """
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
    """The excess kurtosis of the power a², not of a. It is NaN for constant power.

    Args:
        a: The samples, as for `analyze`.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        A number without a unit, or an array for several channels.

    Example:
        >>> round(vs.power_kurtosis(vs.signals.harmonic()), 3)
        -1.5
    """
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
    """The population moments of the samples themselves.

    Args:
        a: The samples, as for `analyze`.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        The count, the mean in the signal's unit, the variance in its square, the skewness and the
        excess kurtosis. Several channels give arrays.

    Example:
        >>> vs.moments([1, 3]).variance
        1.0
    """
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

    Args:
        a: The samples, as for `analyze`.
        exponents: A number or an array.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        An array with the shape of the channels followed by that of `exponents`.

    Example:
        >>> vs.power_sums([1, 2], [0, 1, 2])
        array([ 2.,  5., 17.])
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

    Returns:
        The metrics. Indices have no unit, and levels are in that of the signal.

    Example:
        >>> result = vs.analyze(vs.signals.pulse_train())
        >>> round(result.vsi_energy, 2), round(result.vsl_energy, 2)
        (17.74, 2.35)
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
