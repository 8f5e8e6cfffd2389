"""The cumulative energy of the sorted power, from a histogram instead of a sort."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._base.checks import count_of
from vibshock._base.results import Floats, Result
from vibshock._base.settings import NanPolicy, Settings, settings_for
from vibshock._engine.inputs import Axis, as_source, takes_labels
from vibshock._engine.runners import measure
from vibshock._engine.sources import Source
from vibshock._engine.survey import survey_of

POINTS = 1001
_MOST_HISTOGRAMS = 32  # at once; each takes 0.5 MB per thread


class EnergyCurve(Result):
    """The smallest `sample_fraction` of the samples carry `energy_fraction` of the energy.

    Both run from 0 to 1 along the last axis. Silence has NaN for its energy fractions.
    """

    _along = ("point",)

    sample_fraction: NDArray[np.float64]
    energy_fraction: NDArray[np.float64]


@takes_labels(per_column="always")
def energy_curve(
    a: ArrayLike,
    points: int = POINTS,
    *,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> EnergyCurve:
    """The normalised cumulative energy of the sorted power a², from one pass and no sort.

    Each point lies at a whole number of samples, and its energy fraction is within 0.0005 of the
    exact one. The points are spread evenly over the sum of the two fractions, so that the steep
    end gets its share of them; where one sample spans several, a point repeats.

    Args:
        a: The samples, as for `analyze`.
        points: How many, at least 2.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        The shares of the samples and of the energy, each from 0 to 1.

    Example:
        >>> vs.energy_curve([1, 1, 1, 1], points=3).energy_fraction
        array([0. , 0.5, 1. ])
    """
    settings = settings_for("moments", (), nan_policy, threads)
    source = as_source(a, axis)
    curves = np.array(_curves(source, settings, checked_points(points)))
    x, y = (curves[:, part].reshape(*source.shape, -1) for part in (0, 1))
    return EnergyCurve(sample_fraction=x, energy_fraction=y)


def checked_points(points: int) -> int:
    if count_of("points", points) < 2:
        raise ValueError(f"points must be at least 2, got {points}")
    return int(points)


def _curves(source: Source, settings: Settings, points: int) -> list[tuple[Floats, Floats]]:
    if source.channels > _MOST_HISTOGRAMS and (signals := source.apart()):
        measure(source, settings)  # names a bad sample by its place in the whole
        return [_curves(signal, settings, points)[0] for signal in signals]
    survey = survey_of(source, settings, histogram=True)
    return [curve_of(survey.histogram(output), points) for output in range(source.channels)]


def curve_of(histogram: Floats, points: int) -> tuple[Floats, Floats]:
    """From rows of least magnitude, greatest magnitude and count, taking each bin's middle."""
    if not histogram.size:
        raise ValueError("the input is empty once its NaN and infinite samples are left out")
    lower, upper, counts = histogram.T
    samples = np.concatenate([[0], np.cumsum(counts)])
    total, peak = samples[-1], upper[-1]
    if peak == 0:
        return np.round(np.linspace(0, total, points)) / total, np.full(points, np.nan)
    energy = np.concatenate([[0], np.cumsum(counts * (lower / peak + upper / peak) ** 2)])
    energy /= energy[-1]
    chosen = np.round(np.interp(np.linspace(0, 2, points), samples / total + energy, samples))
    return chosen / total, np.interp(chosen, samples, energy)
