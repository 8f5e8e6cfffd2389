"""The doses of whole-body vibration and of repeated shocks. See docs/whole-body.md."""

import numpy as np
from numpy.typing import ArrayLike

from vibshock import _core
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.schedule import schedule_of
from vibshock._base.options import Exclude, Weighting
from vibshock._base.results import Floats, Real, Result, build
from vibshock._base.settings import NanPolicy, settings_for
from vibshock._engine.inputs import Axis, as_source, required_rate, takes_labels
from vibshock._engine.passes import Passes
from vibshock._engine.runners import leave_out
from vibshock._engine.spans import Spans
from vibshock._filters.design import SPINE
from vibshock._filters.weighting import filter_for


class VibrationDose(Result):
    """What `vibration_dose` finds in the weighted acceleration a. Units are for samples in m/s².

    Attributes:
        rms: a_w, in m/s².
        vdv: The vibration dose value, the fourth root of the integral of a⁴, in m/s^1.75.
        mtvv: The maximum transient vibration value, in m/s²: the largest running RMS over 1 s,
            averaged linearly.
        peak: The largest magnitude, in m/s².
        crest_factor: `peak` over `rms`.
        duration: The seconds that counted.
    """

    rms: Real
    vdv: Real
    mtvv: Real
    peak: Real
    crest_factor: Real
    duration: Real


class SpineDose(Result):
    """What `spine_dose` finds in the spine's acceleration, in the unit of the samples.

    Attributes:
        dose: 1.07 (Σ A⁶)^(1/6), over the largest value A of each positive stretch.
        peak: The largest A.
        duration: The seconds that counted.
    """

    dose: Real
    peak: Real
    duration: Real


@takes_labels(timed=True, for_files="assess(path, whole_body=True)")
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
    """a_w, the VDV, the MTVV and the crest factor, from one pass in bounded memory.

    The filter runs through the whole signal. Times that do not count add nothing to any second's
    running RMS. No factor for the axis, such as 1.4, is applied.

    Args:
        a: Acceleration in m/s², with or without gravity: any real array, list, pandas or xarray
            object, or lazy array.
        sample_rate: In Hz; needed unless `a` has times.
        weighting: "wk" for a seat's vertical axis, "wd" for a horizontal one, or any other that
            `analyze` takes. None is for a signal that is weighted already.
        during: Count only these times: [(start, stop), ...] in seconds, a result of
            `find_operations`, or "auto" for those that it would find.
        exclude: Leave out these times, as [(start, stop), ...] in seconds.
        axis: Where time lies, by number or name; an array of several channels needs it. The result
            then holds arrays.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        A `VibrationDose`, with `rms`, `vdv`, `mtvv` and `crest_factor`.

    Example:
        >>> seat = 9.81 + np.sin(2 * np.pi * 5 * np.arange(60_000) / 1000)
        >>> found = vs.vibration_dose(seat, 1000)
        >>> round(found.rms, 2), round(found.vdv, 2)
        (0.73, 2.26)
    """
    options = (during, exclude, axis, threads, nan_policy)
    return build(VibrationDose, _table(VibrationDose, a, sample_rate, weighting, *options))


@takes_labels(timed=True, for_files="assess(path, whole_body=True)")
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
    """The acceleration dose of repeated shocks through a seat, from one pass in bounded memory.

    It is meant for rides whose band-limited peak exceeds 9.81 m/s². Only compression of the spine
    counts, so the sign matters. The dose is no probability of injury.

    Args:
        a: The seat's vertical acceleration in m/s², with upwards positive, and with or without
            gravity: any real array, list, pandas or xarray object, or lazy array.
        sample_rate: In Hz; needed unless `a` has times.
        during: Count only these times, as for `vibration_dose`.
        exclude: Leave out these times, as [(start, stop), ...] in seconds.
        axis: Where time lies, by number or name; an array of several channels needs it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        A `SpineDose`, whose `dose` is in m/s².

    Example:
        >>> seat = np.full(60_000, 9.81)
        >>> seat[30_000:30_050] += 40 * np.sin(np.pi * np.arange(50) / 50)
        >>> round(vs.spine_dose(seat, 1000).dose)
        41
    """
    options = (during, exclude, axis, threads, nan_policy)
    return build(SpineDose, _table(SpineDose, a, sample_rate, SPINE.name, *options))


def _table(
    kind: type[Result],
    a: ArrayLike,
    sample_rate: float | None,
    weighting: Weighting,
    during: During | None,
    exclude: Exclude | None,
    axis: Axis,
    threads: int | None,
    nan_policy: NanPolicy,
) -> Floats:
    rate, settings = required_rate(sample_rate), settings_for("moments", (), nan_policy, threads)
    filter = filter_for(weighting, "acceleration", rate)
    passes = Passes(*leave_out(as_source(a, axis), settings, exclude, rate))
    spans = np.array([[0, passes.frames]])
    if during is not None:
        spans = schedule_of(during, passes, rate).spans(passes, rate)
    meter = open_meter(kind, passes, passes.feeds([filter])[0], rate, spans)
    passes.run([meter])
    passes.report_gaps(rate)
    if not (table := meter.table())[:, kind._fields.index("duration")].all():
        raise ValueError("the input is empty once its NaN and infinite samples are left out")
    return table.reshape(*passes.source.shape, -1)


def open_meter(
    kind: type[Result], passes: Passes, feed: _core.Feed, rate: float, spans: Spans
) -> _core.VibrationMeter | _core.SpineMeter:
    """A consumer with its own copy of the feed. Its table has the fields of `kind` per output."""
    meter = _core.SpineMeter if kind is SpineDose else _core.VibrationMeter
    return meter(feed, rate, spans.tolist(), passes.settings.omit)
