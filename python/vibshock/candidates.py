"""Two definitions that the paper tries and rejects, for comparison with the ones it keeps."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._base.checks import number
from vibshock._base.metric_results import Metrics, WeightedMeanSquare
from vibshock._base.options import Conditioning, Measurement, metrics_settings
from vibshock._base.results import Real, build
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.inputs import Axis, as_source, required_rate, takes_labels
from vibshock._engine.runners import measure
from vibshock._engine.survey import survey_of

__all__ = ["energy_step", "peak_threshold"]


@takes_labels(per_column="always")
def peak_threshold(
    a: ArrayLike,
    fraction: float = 0.5,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Real:
    """The number of samples whose power is below `fraction` of the peak power, over the rest.

    One outlier moves the peak, and with it the index. It is NaN for silence.

    Args:
        a: The samples, as for `analyze`.
        fraction: Of the peak power, above 0 and at most 1.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        The index, which has no unit; an array for several channels.

    Example:
        >>> vs.candidates.peak_threshold([1, 1, 1, 4])
        3.0
    """
    if not 0 < number("fraction", fraction) <= 1:
        raise ValueError(f"fraction must lie above 0 and be at most 1, got {fraction}")
    settings = metrics_settings(Measurement(nan_policy=nan_policy, threads=threads), Conditioning())
    source = as_source(a, axis)
    metrics = build(Metrics, measure(source, settings))
    peaks = np.ravel(metrics.peak).tolist()
    levels = [_least_magnitude(peak, float(fraction)) for peak in peaks]
    survey = survey_of(source, settings, count_levels=levels)
    below = np.reshape([survey.count_below(i) for i in range(len(peaks))], source.shape)
    return _plain(np.where(metrics.peak > 0, below / (metrics.samples - below), np.nan))


@takes_labels(timed=True, per_column="given_rate")
def energy_step(
    a: ArrayLike,
    sample_rate: float | None = None,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Real:
    """sqrt(12 MSE) of the running energy W(t) about its least-squares line.

    For a train of short pulses this is the energy of one, in the signal's unit squared times
    seconds, so it changes with the scale. Omitted samples are cut out of the time axis.

    Args:
        a: The samples, as for `analyze`.
        sample_rate: In Hz; not needed if `a` has times.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        A number, or an array for several channels.

    Example:
        >>> round(vs.candidates.energy_step(vs.signals.pulse_train(), 1e6), 1)
        0.1
    """
    rate = required_rate(sample_rate)
    settings = settings_for("weighted_mean_square", (0.0,), nan_policy, threads)
    source = as_source(a, axis)
    rms = build(WeightedMeanSquare, measure(source, settings)).rms
    survey = survey_of(source, settings, staircase_rms=np.ravel(rms).tolist())
    steps = np.reshape([survey.step(i) for i in range(source.channels)], source.shape)
    return _plain(steps / rate * rms * rms)


def _least_magnitude(peak: float, fraction: float) -> float:
    """The least float whose exact square reaches that share of the peak's, to settle ties."""
    power = Fraction(fraction) * Fraction(peak) ** 2
    level = math.sqrt(fraction) * peak
    while level > 0 and Fraction(level) ** 2 >= power:
        level = math.nextafter(level, 0)
    while Fraction(level) ** 2 < power:
        level = math.nextafter(level, math.inf)
    return level


def _plain(values: NDArray[np.float64]) -> Real:
    return values if np.ndim(values) else float(values)
