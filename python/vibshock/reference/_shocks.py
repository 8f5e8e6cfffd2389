"""The twin of `vibshock.find_shocks`."""

import numpy as np
from numpy.typing import ArrayLike

from vibshock._analyses.shocks import MIN_GAP, ShockRule, Shocks, one_signal
from vibshock._base.options import Quantity, Weighting
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._filters.weighting import filter_for
from vibshock.reference._hand_arm import filtered
from vibshock.reference._metrics import _length, _omits, weighted_mean_square
from vibshock.reference._signals import time_last, without_mean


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
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Shocks:
    level, min_gap, largest = ShockRule.checked(level, min_gap, largest)
    rate, omit = required_rate(sample_rate), _omits(nan_policy, threads)
    filter = filter_for(weighting, quantity, rate)
    one_signal(a, axis, vector=vector)
    samples, _ = time_last(a, axis, omit=omit, filtered=bool(filter.sections), vector=vector)
    samples = filtered(without_mean(samples) if remove_mean else samples, filter)
    size = _length(samples) if vector else np.abs(samples).ravel()
    typical = weighted_mean_square(size, nan_policy=nan_policy)
    if level is None:
        level = float(np.clip(6 * typical.rms, typical.vsl / 3, 2 * typical.vsl / 3))

    loud = np.flatnonzero(np.isfinite(size) & (size >= level) & (size > 0))
    pauses = np.diff(loud) - 1
    ends = np.flatnonzero(pauses >= max(np.round(min_gap * rate), 1)) + 1
    runs = np.split(loud, ends) if loud.size else []
    tops = np.array([run[np.argmax(size[run])] for run in runs], dtype=np.int64)
    widths = np.array([run[-1] - run[0] + 1 for run in runs], dtype=np.int64)
    listed = np.sort(np.argsort(-size[tops], kind="stable")[:largest])
    return Shocks(
        time=tops[listed] / rate,
        peak=size[tops[listed]],
        width=widths[listed] / rate,
        count=len(runs),
        repetition_rate=float(rate / np.diff(tops).mean()) if len(runs) > 1 else np.nan,
        duty_cycle=float(widths.sum() / size.size),
        level=level,
    )
