"""The weighting as a plain serial filter, and the daily exposure."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._base.options import Quantity, Weighting
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.gaps import Bridging
from vibshock._engine.inputs import Axis, takes_labels
from vibshock._filters.design import Section
from vibshock._filters.weighting import Filter, needed_filter, warn_if_too_short
from vibshock.reference._design import sections_for
from vibshock.reference._gaps import filled
from vibshock.reference._past import past_of
from vibshock.reference._signals import time_last


@takes_labels(timed=True, per_column="given_rate")
def apply_weighting(
    a: ArrayLike,
    sample_rate: float | None = None,
    weighting: Weighting = None,
    *,
    quantity: Quantity = "acceleration",
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> NDArray[np.float64]:
    """See `vibshock.apply_weighting`. A Python loop: expect about a second per million samples."""
    filter = needed_filter(weighting, quantity, sample_rate)
    samples, time_axis = time_last(
        a, axis, omit=settings_for("moments", (), nan_policy, threads).omit
    )
    return np.moveaxis(filtered(samples, filter), -1, time_axis)


def weighting_sos(
    sample_rate: float, weighting: Weighting, quantity: Quantity = "acceleration"
) -> NDArray[np.float64]:
    """See `vibshock.weighting_sos`."""
    sections = np.array(_own_design(needed_filter(weighting, quantity, sample_rate)))
    return np.asarray(sections / sections[:, 3:4])


def filtered(samples: NDArray[np.float64], filter: Filter) -> NDArray[np.float64]:
    if not filter.sections:
        return samples
    warn_if_too_short(filter, samples.shape[-1])
    whole = filled(samples, Bridging.of([filter]))
    output = np.apply_along_axis(_filter_one, -1, whole, _own_design(filter), filter.lead_in)
    return np.where(np.isfinite(samples), output, np.nan)


def _own_design(filter: Filter) -> tuple[Section, ...]:
    return () if filter.request is None else sections_for(*filter.request, filter.quantity)


def _filter_one(
    a: NDArray[np.float64], sections: tuple[Section, ...], lead_in: int
) -> NDArray[np.float64]:
    # A filter in the steady state of a level answers with the level's share, plus its answer from
    # rest to the difference.
    level, past = past_of(a, lead_in)
    values = np.append(np.trim_zeros(past, "f"), a - level).tolist()
    for section in sections:
        if section[3] == 0 or np.abs(np.roots(section[3:])).max(initial=0) >= 1:
            raise ValueError(f"the section {section} is unstable")
        b0, b1, b2, _, a1, a2 = (coefficient / section[3] for coefficient in section)
        level *= (b0 + b1 + b2) / (1 + a1 + a2)
        first = second = 0.0
        for index, x in enumerate(values):
            y = values[index] = b0 * x + first
            first = b1 * x - a1 * y + second
            second = b2 * x - a2 * y
    return np.asarray(np.array(values[-a.size :]) + level)


def daily_exposure(operations: Iterable[tuple[float, float]]) -> float:
    """See `vibshock.daily_exposure`."""
    pairs = np.array(list(operations), dtype=np.float64)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not (np.isfinite(pairs) & (pairs >= 0)).all():
        raise ValueError("expected pairs of (a_hv, seconds) that are finite and at least 0")
    a_hv, seconds = pairs.T
    return math.sqrt(np.sum(a_hv**2 * seconds) / (8 * 3600))
