"""The twin of `vibshock.find_shocks`."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._analyses.operations.given import During
from vibshock._analyses.shocks import MIN_GAP, ShockRule, Shocks, one_signal
from vibshock._base.options import Exclude, Quantity, Weighting
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._engine.spans import covered
from vibshock._filters.weighting import filter_for
from vibshock.reference._gaps import given
from vibshock.reference._hand_arm import filtered
from vibshock.reference._metrics import _length, _omits, weighted_mean_square
from vibshock.reference._operations import cut
from vibshock.reference._signals import without_mean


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
    exclude: Exclude | None = None,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> Shocks:
    rule = ShockRule.checked(level, min_gap, largest)
    rate, omit = required_rate(sample_rate), _omits(nan_policy, threads)
    filter = filter_for(weighting, quantity, rate)
    one_signal(a, axis, vector=vector)
    samples, _, _, excluded = signal = given(a, axis, exclude, rate, omit=omit, vector=vector)
    # The time that has passed at each sample, less what is excluded.
    clock = np.append(0, np.cumsum(~covered(excluded, samples.shape[-1])))
    if during is None:
        samples = without_mean(samples) if remove_mean else samples
        starts, parts = [0], [filtered(samples, filter)]
    else:
        schedule, parts = cut(signal, during, rate, filter, remove_mean=remove_mean)
        starts = np.rint(schedule.operations.start * rate).astype(int).tolist()
    sizes = [_length(part) if vector else np.abs(part).ravel() for part in parts]
    levels = [_level(size) if rule.level is None else rule.level for size in sizes]
    found = [
        start + _shocks(size, level, rule.min_gap * rate)
        for start, size, level in zip(starts, sizes, levels, strict=True)
    ]
    firsts, tops, lasts = np.vstack(found).T
    peaks = np.concatenate(
        [size[own[:, 1] - start] for start, size, own in zip(starts, sizes, found, strict=True)]
    )
    widths = lasts - firsts + 1
    steps = np.concatenate([np.diff(clock[own[:, 1]]) for own in found])
    counted = sum(clock[s + size.size] - clock[s] for s, size in zip(starts, sizes, strict=True))
    listed = np.sort(np.argsort(-peaks, kind="stable")[: rule.largest])
    return Shocks(
        time=tops[listed] / rate,
        peak=peaks[listed],
        width=widths[listed] / rate,
        count=tops.size,
        repetition_rate=float(rate / steps.mean()) if steps.size else np.nan,
        duty_cycle=float(np.sum(clock[lasts + 1] - clock[firsts]) / counted),
        level=levels[0] if len(set(levels)) == 1 else np.nan,
    )


def _level(size: NDArray[np.float64]) -> float:
    typical = weighted_mean_square(size, nan_policy="omit")
    return float(np.clip(6 * typical.rms, typical.vsl / 3, 2 * typical.vsl / 3))


def _shocks(size: NDArray[np.float64], level: float, gap: float) -> NDArray[np.int64]:
    """A row per shock: its first sample, that of its peak, and its last."""
    loud = np.flatnonzero(np.isfinite(size) & (size >= level) & (size > 0))
    ends = np.flatnonzero(np.diff(loud) - 1 >= max(np.round(gap), 1)) + 1
    runs = np.split(loud, ends) if loud.size else []
    rows = [(run[0], run[np.argmax(size[run])], run[-1]) for run in runs]
    return np.array(rows, dtype=np.int64).reshape(-1, 3)
