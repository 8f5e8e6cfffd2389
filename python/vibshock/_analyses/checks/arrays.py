"""The checks of samples in memory."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from vibshock._analyses.checks.checker import Checker, may_be_acceleration
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.schedule import schedule_of
from vibshock._base.diagnostics import Diagnostic
from vibshock._base.options import Exclude
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.calls import _refuse_files
from vibshock._engine.inputs import Axis, as_source, required_rate
from vibshock._engine.labelled import take_apart
from vibshock._engine.passes import Passes
from vibshock._engine.runners import leave_out


def check(
    a: ArrayLike,
    sample_rate: float | None = None,
    unit: str | None = None,
    vector: bool = False,
    during: During | None = None,
    *,
    exclude: Exclude | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> list[Diagnostic]:
    """Looks for the faults that spoil a measurement. Finding none certifies nothing.

    Their codes are clipped, zero_shift, dropout, dead_axis, lone_shock and undersampled.

    Args:
        a: Accelerations, unfiltered.
        sample_rate: In Hz. A pandas or xarray object with a time axis needs none.
        unit: That of the samples, such as "g" or "m/s2". It makes the checks for zero shift and
            clipping keener.
        vector: The channels are the axes of one sensor, so that a dead one can be found.
        during: Check only these operations, each by itself: "auto", a result of
            `find_operations`, or pairs of (start, stop) in seconds.
        exclude: Pairs of (start, stop) in seconds to leave out.
        axis: Where time lies, for more than one dimension.
        threads: How many to use; all cores by default.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" passes over them.

    Returns:
        A `Diagnostic` per fault and channel, the gravest first. A channel is its label, or else
        its index.

    Example:
        >>> a = vs.signals.white_noise(1, 10_000, seed=0).clip(-2, 2)
        >>> [one.code for one in vs.check(a, 10_000)]
        ['clipped']
    """
    _refuse_files(a, "check_file(path)")
    parts = take_apart(a, axis)
    rate = required_rate(parts.sample_rate() if sample_rate is None else sample_rate)
    if not isinstance(unit, str | None) or not may_be_acceleration("", unit):
        raise ValueError(
            f'unit must be an acceleration such as "g" or "m/s2", or None, got {unit!r}'
        )
    source = as_source(parts.samples, parts.axis, vector=vector)
    passes = Passes(
        *leave_out(source, settings_for("moments", (), nan_policy, threads), exclude, rate)
    )
    spans = None if during is None else schedule_of(during, passes, rate).spans(passes, rate)
    indices = range(source.channels)
    names: Sequence[Any] = indices if parts.name is None else [parts.name]
    if len(parts.channels) == 1 and len(parts.channels[0][1]) == source.channels:
        names = parts.channels[0][1]
    axes = indices if vector else ()
    checker = Checker(passes, rate, names, [unit] * len(names), axes=axes, operations=spans)
    found = checker.findings()
    checker.require_finite()
    return found
