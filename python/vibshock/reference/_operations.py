"""The twin of `vibshock.find_operations`, and the cutting of samples into operations."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._analyses.operations.classes import Probe
from vibshock._analyses.operations.finding import Operations, find
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.runs import MIN_DURATION, MIN_PAUSE, OperationRule
from vibshock._analyses.operations.schedule import Schedule, given_schedule, is_auto
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.activity import INTERVAL, Activity
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._engine.passes import Passes
from vibshock._engine.sources import ArraySource
from vibshock._filters.weighting import Filter
from vibshock.reference._hand_arm import filtered
from vibshock.reference._signals import time_last, without_mean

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
    samples, _ = time_last(a, axis, omit=omit) if gate is None else time_last(gate, None, omit=omit)
    return _found(samples, required_rate(sample_rate), rule, is_gate=gate is not None)


def _found(samples: Samples, rate: float, rule: OperationRule, *, is_gate: bool) -> Operations:
    rows = samples.reshape(-1, samples.shape[-1])
    probe = Probe(lambda start, stop: rows[:, start:stop])
    return find(activity(samples, rate, is_gate=is_gate), rule, probe).operations(0)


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
    samples: Samples,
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
        during = _found(samples, sample_rate, OperationRule(), is_gate=False)
    passes = Passes(ArraySource(samples), settings_for("moments", (), "raise", None))
    schedule = given_schedule(during, passes, sample_rate).require_some()
    signals = filtered(
        without_mean(samples) if remove_mean and filter.sections else samples, filter
    )
    parts = [signals[..., start:stop] for start, stop in schedule.spans(passes, sample_rate)]
    return schedule, list(
        map(without_mean, parts)
    ) if remove_mean and not filter.sections else parts
