"""The twin of `vibshock.find_shocks`."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._analyses.operations.given import During
from vibshock._analyses.shocks import MIN_GAP, ShockRule, Shocks, one_signal
from vibshock._base.options import Quantity, Weighting
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._filters.weighting import filter_for
from vibshock.reference._hand_arm import filtered
from vibshock.reference._metrics import _length, _omits, weighted_mean_square
from vibshock.reference._operations import cut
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
    during: During | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Shocks:
    rule = ShockRule.checked(level, min_gap, largest)
    rate, omit = required_rate(sample_rate), _omits(nan_policy, threads)
    filter = filter_for(weighting, quantity, rate)
    one_signal(a, axis, vector=vector)
    samples, _ = time_last(a, axis, omit=omit, filtered=bool(filter.sections), vector=vector)
    if during is None:
        starts, parts = [0], [filtered(without_mean(samples) if remove_mean else samples, filter)]
    else:
        schedule, parts = cut(samples, during, rate, filter, remove_mean=remove_mean)
        starts = np.rint(schedule.operations.start * rate).astype(int).tolist()
    sizes = [_length(part) if vector else np.abs(part).ravel() for part in parts]
    levels = [_level(size, nan_policy) if rule.level is None else rule.level for size in sizes]
    found = [_shocks(*pair, rule.min_gap * rate) for pair in zip(sizes, levels, strict=True)]
    tops, peaks, widths = np.vstack(
        [own + np.array([start, 0, 0]) for own, start in zip(found, starts, strict=True)]
    ).T
    steps = np.concatenate([np.diff(own[:, 0]) for own in found])
    listed = np.sort(np.argsort(-peaks, kind="stable")[: rule.largest])
    return Shocks(
        time=tops[listed] / rate,
        peak=peaks[listed],
        width=widths[listed] / rate,
        count=tops.size,
        repetition_rate=float(rate / steps.mean()) if steps.size else np.nan,
        duty_cycle=float(widths.sum() / sum(size.size for size in sizes)),
        level=levels[0] if len(set(levels)) == 1 else np.nan,
    )


def _level(size: NDArray[np.float64], nan_policy: NanPolicy) -> float:
    typical = weighted_mean_square(size, nan_policy=nan_policy)
    return float(np.clip(6 * typical.rms, typical.vsl / 3, 2 * typical.vsl / 3))


def _shocks(size: NDArray[np.float64], level: float, gap: float) -> NDArray[np.float64]:
    """A row per shock: the sample of its peak, the peak, and its width in samples."""
    loud = np.flatnonzero(np.isfinite(size) & (size >= level) & (size > 0))
    ends = np.flatnonzero(np.diff(loud) - 1 >= max(np.round(gap), 1)) + 1
    runs = np.split(loud, ends) if loud.size else []
    rows = [(run[np.argmax(size[run])], size[run].max(), run[-1] - run[0] + 1) for run in runs]
    return np.array(rows, dtype=np.float64).reshape(-1, 3)
