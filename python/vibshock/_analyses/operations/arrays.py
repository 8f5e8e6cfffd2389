"""The operations of arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vibshock._analyses.confidence import metric_fields, warn_if_unreliable
from vibshock._analyses.operations import diagnostics
from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.measuring import Measured, measure_schedule, shocks_together
from vibshock._analyses.operations.runs import MIN_DURATION, MIN_PAUSE, OperationRule
from vibshock._analyses.operations.schedule import Schedule, found_schedule, is_auto, schedule_of
from vibshock._analyses.shocks import ShockRule, Shocks
from vibshock._base.metric_results import Metrics
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Conditioning,
    Exclude,
    Measurement,
    Quantity,
    Weighting,
    metrics_settings,
)
from vibshock._base.results import Floats, Real
from vibshock._base.settings import NanPolicy, Settings, settings_for
from vibshock._engine.inputs import Axis, as_source, required_rate, takes_labels
from vibshock._engine.passes import Passes
from vibshock._engine.runners import leave_out, watch_energy
from vibshock._engine.sources import Source
from vibshock._filters.weighting import Filter, filter_for


class OperationMetrics(Metrics):
    """Metrics per operation. Times are in seconds, and a missing `label` is empty text."""

    _along = ("start_time",)

    start_time: Real
    stop_time: Real
    label: Any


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
    """When the tool runs. All channels are taken as the axes of one sensor.

    Gravity and slow movement are no vibration, and the gaps between blows are no pauses. There is a
    warning if much energy, or what may be a quieter tool, is left outside the operations.

    Args:
        a: The samples, in any unit: whatever `analyze` takes.
        sample_rate: In Hz; needed unless `a` has times.
        level: The vibration from which the tool runs, in the signal's unit: the root of the axes'
            summed variances within 20 ms. By default it lies between the recording's loud and
            quiet times.
        min_pause: The seconds below the level that separate two operations.
        min_duration: The seconds that an operation must last.
        gate: A signal as long as `a` that is high while the tool runs, such as a trigger switch or
            the grip force. It decides instead of `a`, and `level` is then a value of it.
        exclude: Pairs of (start, stop) in seconds that have no say, such as a knock. An operation
            may span one, which then does not count for `active_time`.
        axis: Where time lies, by number or name; an array of several channels needs it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        When each operation starts and stops, in seconds. `during` takes it.

    Example:
        >>> t = np.arange(10_000) / 1000
        >>> found = vs.find_operations(np.sin(600 * t) * ((2 <= t) & (t < 5)), 1000)
        >>> found.start.tolist(), found.stop.tolist()
        ([2.0], [5.0])
    """
    rule = OperationRule(level, min_pause, min_duration).checked(is_gate=gate is not None)
    rate, settings = required_rate(sample_rate), settings_for("moments", (), nan_policy, threads)
    source = as_source(a, axis)
    deciding = source if gate is None else gate_source(gate, source.frames)
    passes = Passes(*leave_out(deciding, settings, exclude, rate))
    schedule = found_schedule(passes, rate, rule, is_gate=gate is not None)
    if gate is None and schedule.found is not None:
        diagnostics.warn_of_vibration_outside(schedule.found)
    return schedule.operations


def gate_source(gate: ArrayLike, frames: int) -> Source:
    if np.shape(gate) != (frames,):
        raise ValueError(f"gate must be one signal of {frames} samples, got shape {np.shape(gate)}")
    return as_source(gate, None)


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
    """Every metric, exact, of each operation.

    Args:
        a: The samples, in any unit: whatever `analyze` takes.
        sample_rate: In Hz; needed unless `a` has times.
        during: "auto" for the times in which the tool runs, a result of `find_operations`, or a
            list of (start, stop) or (start, stop, label) in seconds.
        threshold: The share of the energy for `vsi_energy` and `vsl_energy`.
        k: The exponent of the weights for `vsi_wms` and `vsl_wms`.
        remove_mean: Subtract each operation's own mean, or ahead of a filter that of the whole.
        weighting: As for `analyze`. The filter runs on through the pauses.
        quantity: Analyse the "velocity" or the "jerk" of the acceleration instead.
        vector: Take the channels as the axes of one sensor, and analyse P = x² + y² + z².
        exclude: Pairs of (start, stop) in seconds to leave out. They split no operation.
        confidence: Such as 0.95: adds intervals, as for `analyze`.
        axis: Where time lies, by number or name; an array of several channels needs it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        Arrays of metrics in which operations take the place of time, with their times and labels.

    Example:
        >>> t = np.arange(10_000) / 1000
        >>> a = np.sin(200 * np.pi * t) * np.where(t < 5, 1, 2)
        >>> vs.analyze_operations(a, 1000, [(1, 4), (6, 9)]).rms.round(2).tolist()
        [0.71, 1.41]
    """
    conditioning = Conditioning(remove_mean, weighting, quantity, vector)
    settings = metrics_settings(
        Measurement(threshold, k, nan_policy, threads, confidence), conditioning
    )
    rate = required_rate(sample_rate)
    filter = filter_for(weighting, quantity, rate)
    source, settings = leave_out(as_source(a, axis, vector=vector), settings, exclude, rate)
    schedule, measured = _measure(source, settings, filter, during, rate, one_by_one=True)
    rows = measured.each.reshape(len(measured.each), *(() if vector else source.shape), -1)
    warn_if_unreliable(measured.each[:, 0], lambda number, _: f"operation {number + 1}")
    found = OperationMetrics(**operation_fields(rows, 0 if vector else source.axis, schedule))
    return found._label(filter=filter[:2])


def operation_fields(rows: Floats, axis: int, schedule: Schedule) -> dict[str, Any]:
    """From rows in the shape (operations, *channels, fields), whose first axis goes to `axis`."""
    rows = np.moveaxis(rows, 0, axis)
    numbers = np.indices(rows.shape[:-1])[axis]
    return metric_fields(rows) | {
        "start_time": schedule.operations.start[numbers],
        "stop_time": schedule.operations.stop[numbers],
        "label": np.array(schedule.labels, dtype=object)[numbers],
    }


def measure_during(
    source: Source, settings: Settings, filter: Filter, during: During, sample_rate: float | None
) -> Metrics:
    """Of all operations together."""
    if sample_rate is None:
        raise ValueError("during is in seconds and needs a rate: give sample_rate")
    _, measured = _measure(source, settings, filter, during, float(sample_rate), one_by_one=False)
    rows = measured.together[0]
    if not rows[:, Metrics._fields.index("samples")].all():
        raise ValueError("the input is empty once its NaN and infinite samples are left out")
    rows = rows.reshape(*(source.shape if settings.axes else ()), -1)
    warn_if_unreliable(rows)
    return Metrics(**metric_fields(rows))


def shocks_during(
    source: Source, settings: Settings, filter: Filter, during: During, rate: float, rule: ShockRule
) -> Shocks:
    """Of one signal."""
    schedule, measured = _measure(
        source, settings, filter, during, rate, one_by_one=True, shock_rule=rule
    )
    parts = [own for (own,) in measured.shocks]
    return shocks_together(parts, schedule.operations._active_times(), rule.largest)


def _measure(
    source: Source,
    settings: Settings,
    filter: Filter,
    during: During,
    rate: float,
    *,
    one_by_one: bool,
    shock_rule: ShockRule | None = None,
) -> tuple[Schedule, Measured]:
    settings.query()  # refuses bad settings before any work
    passes = Passes(source, settings)
    energy = watch_energy(passes, [filter]) if is_auto(during) else None
    schedule = schedule_of(during, passes, rate)
    measured = measure_schedule(
        passes,
        [filter],
        schedule,
        rate,
        one_by_one=one_by_one,
        shock_rule=shock_rule,
        energy=energy,
    )
    passes.report_gaps(rate)
    if schedule.found is not None:
        diagnostics.warn_of_vibration_outside(schedule.found, measured.shares_outside())
    return schedule, measured
