"""The single shocks of an array, in all of it or within operations."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from vibshock._analyses.shocks import MIN_GAP, ShockFinder, ShockRule, Shocks, one_signal
from vibshock._base.metric_results import Metrics
from vibshock._base.options import (
    Conditioning,
    Exclude,
    Measurement,
    Quantity,
    Weighting,
    metrics_settings,
)
from vibshock._base.results import build
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._engine.passes import Passes
from vibshock._engine.runners import leave_out, measure
from vibshock._filters.weighting import filter_for

if TYPE_CHECKING:
    from vibshock._analyses.operations.given import During


@takes_labels(timed=True, for_files="find_shocks_in_file(path)")
def find_shocks(
    a: ArrayLike,
    sample_rate: float | None = None,
    level: float | None = None,
    min_gap: float = MIN_GAP,
    *,
    largest: int | None = None,
    remove_mean: bool = False,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    during: "During | None" = None,
    exclude: Exclude | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Shocks:
    """The shocks of one signal. Unlike the VSI, they depend on `level` and `min_gap`.

    A shock is a run of samples whose magnitude reaches `level`, with the pauses in it that are
    shorter than `min_gap`. Omitted samples keep their time, and count as a pause.

    Args:
        a: The samples, as for `analyze`.
        sample_rate: In Hz; not needed if `a` has times.
        level: In the signal's unit. By default six times the RMS, kept between 1/3 and 2/3 of
            `vsl_wms`.
        min_gap: The seconds below the level that separate two shocks.
        largest: List only this many, with the highest peaks. All are counted.
        remove_mean: Subtract each channel's mean first.
        weighting: A name such as "wh", a (low, high) band in Hz, or an SOS array.
        quantity: Analyse the "velocity" or the "jerk" of the acceleration instead.
        vector: Take the channels as the axes of one sensor.
        during: As for `analyze`. Each operation has its own default level, and the rate counts only
            the time between shocks of one operation.
        exclude: Times to leave out: [(start, stop), ...] in seconds.
        axis: Where time lies, by number or name; several channels need it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Returns:
        Each shock's time and width in seconds and its peak in the signal's unit, and their count
        and rate.

    Example:
        >>> found = vs.find_shocks([0, 9, 0, 0, -7, 0], sample_rate=10, level=5)
        >>> found.time, found.peak
        (array([0.1, 0.4]), array([9., 7.]))
    """
    rule = ShockRule.checked(level, min_gap, largest)
    rate = required_rate(sample_rate)
    conditioning = Conditioning(remove_mean, weighting, quantity, vector)
    settings = metrics_settings(Measurement(nan_policy=nan_policy, threads=threads), conditioning)
    filter = filter_for(weighting, quantity, rate)
    source, settings = leave_out(one_signal(a, axis, vector=vector), settings, exclude, rate)
    if during is not None:
        from vibshock._analyses.operations.arrays import shocks_during

        return shocks_during(source, settings, filter, during, rate, rule)
    metrics = build(Metrics, measure(source, settings, filter).ravel())
    passes = Passes(source, settings)
    finder = ShockFinder(rule, passes, rate, passes.feeds([filter])[0])
    passes.run([finder.start([metrics])])
    return Shocks(**finder.fields(0))
