"""Warnings about what the operations leave out."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from vibshock._analyses.operations.finding import Finding
from vibshock._analyses.operations.levels import SMOOTHING, least_nearby
from vibshock._analyses.operations.runs import runs_of
from vibshock._base.errors import warn
from vibshock._engine.activity import Activity, Spans
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import SegmentExtractor
from vibshock._filters.weighting import NO_FILTER

_MOST_OUTSIDE = 0.05  # of the energy
_TOOL_LEVEL = 2.0  # m/s²; walking stays under 1
_FAINT = 0.01  # of the operations' level
_LOWEST_TONE = 20.0  # Hz
_LISTENED = 2.0, 1 << 18  # the most seconds and samples


def _covered(count: int, spans: Spans) -> NDArray[np.bool_]:
    steps = np.bincount(spans[:, 0], minlength=count + 1)
    return np.asarray(np.cumsum(steps - np.bincount(spans[:, 1], minlength=count + 1))[:count] > 0)


def _touched(count: int, spans: Spans, length: int) -> NDArray[np.bool_]:
    """Which of `count` stretches of `length` frames hold some of a span."""
    return _covered(count, np.column_stack([spans[:, 0] // length, -(-spans[:, 1] // length)]))


def share_outside(activity: Activity, spans: Spans) -> float:
    return activity.share_of_energy(~_touched(activity.level.size, spans, activity.length))


def warn_of_vibration_outside(found: Finding, weighted: Sequence[float] = (math.nan,)) -> None:
    warn_of_energy_outside(
        greatest_share(weighted, lambda: share_outside(found.activity, found.spans)), found, ""
    )


def greatest_share(weighted: Sequence[float], unweighted: Callable[[], float]) -> float:
    """Of the energy outside, over the signals analysed. NaN stands for one with its offset."""
    plain = unweighted() if any(map(math.isnan, weighted)) else 0.0
    return max(plain if math.isnan(share) else share for share in weighted)


def warn_of_energy_outside(share: float, found: Finding | None, subject: str) -> None:
    """`found` is None for times that were given."""
    if not share > _MOST_OUTSIDE:
        return
    if found is None:
        advice = "list those times too, or let --operations find them"
    elif found.cells is None:
        advice = "the gate is off then; a lower --level (level) or no --gate takes it in"
    else:
        activity = found.activity
        outside = ~_touched(activity.level.size, found.spans, activity.length)
        brief = outside & _covered(outside.size, found.bursts)
        advice = f"a --level (level) below {found.rule.level:.3g} takes it in"
        if 2 * activity.share_of_energy(brief) > activity.share_of_energy(outside):
            advice = (
                f"it comes in bursts of under {found.rule.min_duration:g} s, which a longer "
                "--min-pause (min_pause) joins and a shorter --min-duration (min_duration) keeps"
            )
    warn(
        f"{subject}{100 * share:.3g} % of the energy lies outside the operations: {advice}",
        "energy_outside",
    )


def warn_of_quieter_tool(
    found: Finding,
    passes: Passes,
    channels: Sequence[int] | None,
    unit_size: float | None,
) -> None:
    """Beside a loud tool, a quieter one can look like a pause. A tone gives it away, or its size
    in m/s², of which `unit_size` is that of the signal's unit."""
    cells, activity = found.cells, found.activity
    if cells is None or not len(found.spans):
        return
    length = SMOOTHING * activity.length
    running = _touched(cells.power.size, found.spans, length)
    logs = np.where(running, -np.inf, np.log(cells.power) / 2)
    steady = least_nearby(logs, max(round(activity.intervals_in(0.5) / SMOOTHING), 1))
    loudest = int(steady.argmax())
    level = cells.top * math.exp(steady[loudest])
    is_faint = steady[loudest] < np.median(cells.bridged[running]) + math.log(_FAINT)
    is_strong = unit_size is not None and level * unit_size >= _TOOL_LEVEL
    if is_faint and not is_strong:
        return
    if is_faint or not is_strong:  # a shock sensor's own noise is strong too, but has no tone
        runs = runs_of(logs >= steady[loudest] - math.log(2)) * length
        start, stop = runs[np.searchsorted(runs[:, 1], loudest * length, side="right")].tolist()
        frames = min(round(_LISTENED[0] * activity.sample_rate), _LISTENED[1])
        start = max(start, loudest * length - frames // 2)
        span = np.array([[start, min(stop, start + frames, activity.frames)]])
        if not _holds_tone(passes, channels, span, activity.sample_rate, level):
            return
    time = (passes.start + loudest * length) / activity.sample_rate
    warn(
        f"a steady vibration of {level:.3g} around {time:.1f} s counts as a pause; if "
        f"that is a quieter tool, --level {level / 3:.2g} (level) takes it in",
        "quiet_tool",
    )


def _holds_tone(
    passes: Passes, channels: Sequence[int] | None, span: Spans, rate: float, level: float
) -> bool:
    settings = passes.settings._replace(remove_mean=False, axes=True, vector=False)
    plain = Passes(passes.source, settings, passes.start, passes.start + passes.frames)
    rows = np.hstack([rows for _, rows in SegmentExtractor(plain, [NO_FILTER], span).sweep()])
    rows = np.nan_to_num(rows[slice(None) if channels is None else channels], posinf=0, neginf=0)
    window = np.hanning(rows.shape[1])
    spectra = np.fft.rfft((rows - rows.mean(axis=1, keepdims=True)) / level * window)
    power = 2 * np.sum(np.abs(spectra) ** 2, axis=0) / (window.size * np.sum(window**2))
    power = power[np.fft.rfftfreq(window.size, 1 / rate) >= _LOWEST_TONE]
    if power.size < 3:
        return False
    # The window spreads a tone over three lines. Among few lines, noise has high ones too.
    return bool(
        np.convolve(power, np.ones(3)).max() > (0.25 + 20 / power.size) * max(power.sum(), 1)
    )
