"""The twins of the whole-body doses."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from vibshock._analyses.doses import SpineDose, VibrationDose
from vibshock._analyses.operations.given import During
from vibshock._base.options import Exclude, Weighting
from vibshock._base.results import Floats, build
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._filters.weighting import filter_for
from vibshock.reference._definitions import Row, Signal
from vibshock.reference._gaps import given
from vibshock.reference._hand_arm import filtered
from vibshock.reference._operations import cut, spans_of


@takes_labels(timed=True)
def vibration_dose(
    a: ArrayLike,
    sample_rate: float | None = None,
    weighting: Weighting = "wk",
    *,
    during: During | None = None,
    exclude: Exclude | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> VibrationDose:
    """See `vibshock.vibration_dose`."""
    options = (during, exclude, axis, threads, nan_policy)
    return build(VibrationDose, _for_each(_vibration, a, sample_rate, weighting, *options))


@takes_labels(timed=True)
def spine_dose(
    a: ArrayLike,
    sample_rate: float | None = None,
    *,
    during: During | None = None,
    exclude: Exclude | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> SpineDose:
    """See `vibshock.spine_dose`."""
    options = (during, exclude, axis, threads, nan_policy)
    return build(SpineDose, _for_each(_spine, a, sample_rate, "spine", *options))


def _vibration(a: Signal, rate: float, duration: float) -> Row:
    peak = np.abs(a).max()
    if peak == 0:
        return 0, 0, 0, 0, np.nan, duration
    power, second = (a / peak) ** 2, max(round(rate), 1)
    energy = np.cumsum(power)
    running = energy - np.pad(energy, (min(second, a.size), 0))[: a.size]
    rms = peak * np.sqrt(power.sum() / (rate * duration))
    vdv = peak * (np.sum(power**2) / rate) ** (1 / 4)
    return rms, vdv, peak * np.sqrt(running.max() / second), peak, peak / rms, duration


def _spine(a: Signal, rate: float, duration: float) -> Row:
    starts = np.flatnonzero(np.diff((a > 0).astype(int), prepend=0) == 1)
    if not starts.size:
        return 0, 0, duration
    peaks = np.maximum.reduceat(a, starts)
    top = peaks.max()
    return 1.07 * top * np.sum((peaks / top) ** 6) ** (1 / 6), top, duration


def _for_each(
    definition: Callable[[Signal, float, float], Row],
    a: ArrayLike,
    sample_rate: float | None,
    weighting: Weighting,
    during: During | None,
    exclude: Exclude | None,
    axis: Axis,
    threads: int | None,
    nan_policy: NanPolicy,
) -> Floats:
    """The definition gets a weighted signal that is 0 wherever it does not count."""
    rate, omit = required_rate(sample_rate), settings_for("moments", (), nan_policy, threads).omit
    filter = filter_for(weighting, "acceleration", rate)
    own = given(a, axis, exclude, rate, omit=omit)
    if during is None:
        weighted = filtered(own.samples, filter)
    else:
        schedule, parts = cut(own, during, rate, filter, remove_mean=False)
        weighted = np.full(own.samples.shape, np.nan)
        for (start, stop), part in zip(spans_of(schedule, rate), parts, strict=True):
            weighted[..., start:stop] = part

    def row(signal: Signal) -> Floats:
        if not (counts := np.isfinite(signal)).any():
            raise ValueError("the input is empty once its NaN and infinite samples are left out")
        return np.array(definition(np.where(counts, signal, 0), rate, counts.sum() / rate), float)

    return np.apply_along_axis(row, -1, weighted)
