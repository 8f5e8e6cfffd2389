"""Excluded stretches, and what a filter gets in place of missing samples."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._base.options import Exclude
from vibshock._engine.gaps import Bridging, Excluding, excluded_spans
from vibshock._engine.inputs import Axis, as_source
from vibshock._engine.spans import NO_SPANS, Spans, runs_of
from vibshock.reference._definitions import Signal
from vibshock.reference._past import past_of
from vibshock.reference._signals import samples_of

Samples = NDArray[np.float64]


class Given(NamedTuple):
    """Samples with time last, and NaN where they are excluded."""

    samples: Samples
    time_axis: int
    omit: bool
    excluded: Spans


def given(
    a: ArrayLike,
    axis: Axis,
    exclude: Exclude | None,
    rate: float | None,
    *,
    omit: bool,
    vector: bool = False,
) -> Given:
    source = as_source(a, axis, vector=vector)
    excluded = NO_SPANS if exclude is None else excluded_spans(exclude, rate, source.frames)
    if len(excluded):
        source, omit = Excluding(source, excluded, omit=omit), True
    return Given(samples_of(source, omit=omit), source.axis, omit, excluded)


def filled(samples: Samples, bridging: Bridging) -> Samples:
    return np.apply_along_axis(_fill_one, -1, samples, *bridging)


def _fill_one(a: Signal, longest_context: int, memory: int) -> Signal:
    out = a.copy()
    for start, stop in runs_of(~np.isfinite(a)).tolist():
        size = stop - start
        is_short = start > 0 and stop < a.size and size <= 2 * memory
        context = min(longest_context, max(32 * size, 512)) if is_short else longest_context
        before = _continued(a[:start][::-1], context, size, context == longest_context)
        after = _continued(a[stop:], context, size, context == longest_context)[::-1]
        if is_short:
            t = np.arange(1, size + 1) / (size + 1)
            out[start:stop] = before + t * t * (3 - 2 * t) * (after - before)
        else:
            before[memory:] = 0
            is_near = (np.arange(size) >= size - memory) & (stop < a.size)
            out[start:stop] = np.where(is_near, after, before)
    return out


def _continued(outward: Signal, context: int, size: int, is_checked: bool) -> Signal:
    """From samples that lead away from a gap, those that lead into it."""
    if not outward.size:
        return np.zeros(size)
    outward = outward[:context]
    outward = outward[: np.append(np.isfinite(outward), False).argmin()]
    level, past = past_of(outward, context)
    if is_checked:
        known = outward - level
        t = np.minimum(2 - 2 * np.arange(1, known.size + 1) / known.size, 1)
        mirror = (-known * t * t * (3 - 2 * t))[::-1]
        if _swing(past, known, context) > 1.25 * _swing(mirror, known, context):
            past = mirror
    return level + np.pad(past[::-1], (0, size))[:size]


def _swing(past: Signal, known: Signal, context: int) -> float:
    """The peak, within the known samples, behind two high-passes and a low-pass."""
    pace, first, second, out = 1 - math.exp(-10 / context), 0.0, 0.0, [0.0]
    for value in np.append(past, known).tolist():
        first += pace * (value - first)
        second += pace * (value - first - second)
        out.append(out[-1] + pace * (value - first - second - out[-1]))
    return max(map(abs, out[-known.size :]))
