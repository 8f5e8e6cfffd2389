"""The twin of `vibshock.find_operations`, and the cutting of samples into operations."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._analyses.operations.classes import Probe
from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.runs import MIN_DURATION, MIN_PAUSE, OperationRule
from vibshock._analyses.operations.schedule import (
    Schedule,
    find_beside_excluded,
    given_schedule,
    is_auto,
)
from vibshock._base.options import Exclude
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.activity import INTERVAL, Activity
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._engine.passes import Passes
from vibshock._engine.sources import ArraySource
from vibshock._filters.weighting import Filter
from vibshock.reference._gaps import Given, given
from vibshock.reference._hand_arm import filtered
from vibshock.reference._signals import without_mean

Samples = NDArray[np.float64]


@takes_labels(timed=True, for_files="find_operations_in_file(path)")
def find_operations(
    a: ArrayLike,
    sample_rate: float | None = None,
    level: float | None = None,
    min_pause: float = MIN_PAUSE,
    min_duration: float = MIN_DURATION,
    *,
    gate: ArrayLike | None = None,
    exclude: Exclude | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Operations:
    """`vibshock.find_operations` with NumPy's levels per 20 ms.

    It is no oracle for the times: the decision that follows from the levels is the product's own
    code. Only signals whose operations are known can test that.
    """
    rule = OperationRule(level, min_pause, min_duration).checked(is_gate=gate is not None)
    omit = settings_for("moments", (), nan_policy, threads).omit
    rate, (deciding, axis) = required_rate(sample_rate), (a, axis) if gate is None else (gate, None)
    own = given(deciding, axis, exclude, rate, omit=omit)
    found = _found(own, rate, rule, is_gate=gate is not None)
    return _schedule(own, found, rate).operations if len(own.excluded) else found


def _schedule(own: Given, during: During, rate: float) -> Schedule:
    source = ArraySource(own.samples)
    source.excluded = own.excluded
    return given_schedule(during, Passes(source, settings_for("moments", (), "raise", None)), rate)


def _found(own: Given, rate: float, rule: OperationRule, *, is_gate: bool) -> Operations:
    rows = own.samples.reshape(-1, own.samples.shape[-1])
    probe = Probe(lambda test, start, stop: test(rows[:, start:stop]))
    levels = activity(own.samples, rate, is_gate=is_gate).excluding(own.excluded)
    return find_beside_excluded(levels, rule, probe).operations(0)


def activity(samples: Samples, sample_rate: float, *, is_gate: bool = False) -> Activity:
    frames = samples.shape[-1]
    length = max(round(min(INTERVAL * sample_rate, frames)), 2)
    signals = np.ma.masked_invalid(samples.reshape(-1, frames))
    size = float(np.abs(signals.filled(0)).max()) or 1.0
    padded = np.pad(signals.filled(np.nan), [(0, 0), (0, -frames % length)], constant_values=np.nan)
    intervals = np.ma.masked_invalid(padded / size).reshape(len(signals), -1, length)
    first = intervals.max(axis=-1, keepdims=True)  # about which a constant has exact zeros
    level = np.sqrt((intervals - first).var(axis=-1).filled(0).sum(axis=0))
    means = intervals.mean(axis=-1)
    drift = np.append(0, np.sqrt(((means[:, 1:] - means[:, :-1]) ** 2).filled(0).sum(axis=0)))
    mean = means.filled(0).sum(axis=0) if is_gate else np.empty(0)
    return Activity(sample_rate, frames, length, level * size, drift * size, mean * size)


def cut(
    own: Given,
    during: During,
    sample_rate: float | None,
    filter: Filter,
    *,
    remove_mean: bool,
) -> tuple[Schedule, list[Samples]]:
    """The operations of samples with time last. A filter comes before the cut."""
    if sample_rate is None:
        raise ValueError("during is in seconds and needs a rate: give sample_rate")
    if is_auto(during):
        during = _found(own, sample_rate, OperationRule(), is_gate=False)
    schedule, samples = _schedule(own, during, sample_rate).require_some(), own.samples
    if filter.sections:
        samples = filtered(without_mean(samples) if remove_mean else samples, filter)
    parts = [samples[..., start:stop] for start, stop in spans_of(schedule, sample_rate)]
    if remove_mean and not filter.sections:
        parts = list(map(without_mean, parts))
    return schedule, parts


def spans_of(schedule: Schedule, rate: float) -> list[tuple[int, int]]:
    times = zip(schedule.operations.start, schedule.operations.stop, strict=True)
    return [(round(start * rate), round(stop * rate)) for start, stop in times]
