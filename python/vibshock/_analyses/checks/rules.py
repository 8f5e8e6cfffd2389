"""The rules that tell a fault from a sound recording. docs/diagnostics.md gives their reasons."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._analyses.checks.evidence import Extreme, Flats, Operation, Sums
from vibshock._base.results import Floats

CHECKS = ("clipped", "zero_shift", "dropout", "dead_axis", "lone_shock", "undersampled")

_USUAL_RANGES = (2, 4, 8, 16)  # g
_MOST_KNOCKS = 3
_LOGGER_RATE = 7000  # Hz; below it, a real blow can be a single sample
_SHOCK_REACH = 0.05  # s that a lone shock takes on either side of its peak


def rail(side: Sequence[Extreme], mean: float, samples: float, rate: float | None) -> int:
    """How many of a side's outermost values pile up as at the end of a range.

    `mean` is the signal's, negated at the bottom.
    """
    beyond = 0
    for place, top in enumerate(side[:-3]):
        inner = side[place + 1 :]
        height, gap = top.height - mean, top.height - inner[0].height
        runs = top.samples - top.seconds
        piles_up = top.samples >= 5 * sum(one.samples for one in inner[:3]) / 3
        if place == 0 and top.samples >= 3 and _are_single(inner):
            piles_up |= runs > 1 or gap > height / 100  # else the rounded top of a slow wave
        is_rest = (  # silence, a gate, or a value that a slow channel keeps
            inner[2].height <= mean
            or top.samples > 0.49 * samples
            or top.samples / runs > 0.5 * (rate or math.inf)
            or (top.height == 0 and (top.samples > 16 * runs or inner[0].height % 1 != 0))
        )
        # Rounding scatters the other values of a periodic signal, but not its crest.
        spread = inner[0].height - inner[-1].height
        is_crest = (len(inner) > 3 and spread < gap / 5) or (
            not top.seconds and gap + spread < height / 10_000
        )
        if piles_up and not is_rest and not is_crest and top.samples > 4 * place + beyond:
            return place + 1
        beyond += top.samples
    return 0


def touched_range(side: Sequence[Extreme], in_g: float | None) -> float | None:
    """The usual range of a logger, in g, that a side's one outstanding value lies at."""
    if in_g is None or len(side) < 4 or not _are_single(side[1:4]):
        return None
    if side[3].height > 0.99 * side[0].height:
        return None
    within = 0.01 if side[0].samples > 1 else 0.0006  # a lone value may lie near by chance
    return next((r for r in _USUAL_RANGES if abs(side[0].height * in_g / r - 1) < within), None)


def _are_single(values: Sequence[Extreme]) -> bool:
    return all(one.samples == 1 for one in values)


def dropouts(
    flats: Flats, samples: float, rms: float, rate: float | None, other_axes: Sequence[Flats]
) -> NDArray[np.bool_]:
    """Which flats are no silence."""
    length = np.diff(flats.spans).ravel()
    is_lively = np.fmin(flats.before, flats.after) > rms / 1000
    is_end = np.isnan(flats.before) | np.isnan(flats.after)
    found = is_lively & ~np.isin(flats.value, flats.resting_values)
    # An end is silence, unless the other axes go on.
    go_on = bool(other_axes) and not any(len(o.spans) or o.resting_values for o in other_axes)
    found &= ~is_end | (go_on and length > 0.25 * (rate or math.inf))
    if length.sum() > samples / 4 and len(length) > 1 and not go_on:
        # A signal without noise: bursts with the same silence as at its ends, or pulses.
        found &= ~np.isin(flats.value, flats.value[is_end])
    if length.sum() > samples / 4 and len(length) > 2:
        between = flats.spans[1:, 0] - flats.spans[:-1, 1]
        if np.ptp(between) <= 2 or np.median(between) < np.median(length) / 2:
            found[:] = False
    return found


def zero_shift(
    found: Operation, flats: Floats, in_g: float | None, rate: float
) -> tuple[Floats, Floats]:
    """The blocks in which the baseline has strayed after shocks, and how far."""
    begun = np.searchsorted(flats[:, 0], found.blocks[:, 1])
    is_live = begun == np.searchsorted(flats[:, 1], found.blocks[:, 0], "right")
    if is_live.sum() < 4 or not found.shock.any():
        return found.blocks[:0], found.baseline[:0]
    stray = np.abs(found.baseline - np.median(found.baseline[is_live]))
    shock = found.shock.copy()  # the highest of the last second
    for lag in range(1, min(round(rate / np.ptp(found.blocks[0])), 4) + 1):
        np.maximum(shock[lag:], found.shock[:-lag], out=shock[lag:])
    is_off = is_live & (shock > 3 * stray) & (stray > shock / 200)
    if not _steps_last(found.steps, sure=in_g is not None):
        # Turning a sensor explains 2 g, and a logger on a swinging arm meets no 50 g.
        is_off &= (stray * (in_g or 0) > 3) & (shock * (in_g or 0) > 50)
    is_off &= is_off.sum() >= 3
    return found.blocks[is_off], stray[is_off]


def _steps_last(sums: Sequence[float], *, sure: bool) -> bool:
    """Whether the level is, a tenth of a second after shocks, where they left it."""
    count, step, change, step_square, change_square, product = sums
    if count < 6:
        return False
    step_square -= step * step / count
    change_square -= change * change / count
    product -= step * change / count
    if not 0.5 * step_square < product < 1.6 * step_square:
        return False
    explained = product * product / (step_square * change_square)
    least_t = 5.5 if sure else 4.5
    return explained > 0.1 and explained * (count - 2) > least_t**2 * (1 - explained)


class Shock(NamedTuple):
    """One of the highest events of an operation, in frames."""

    peak_at: float
    start: float
    stop: float
    rest: Sums  # without it and the higher ones


def highest_shocks(found: Operation, rate: float) -> list[Shock]:
    """As many as could be lone ones, and at least the highest if the rest is long enough."""
    whole, heights, reach = found.whole, found.heights(), _SHOCK_REACH * rate
    kept = np.ones(len(heights), bool)
    shocks: list[Shock] = []
    while len(shocks) < _MOST_KNOCKS and (heights * kept).any():
        peak_at = found.peak_at[(heights * kept).argmax()]
        inside = (found.stop > peak_at - reach) & (found.start <= peak_at + reach)
        inside[0] = False
        kept &= ~inside
        rest = found.sums(kept)
        if rest.samples < max(0.7 * whole.samples, 64):
            break
        # What leaves the shock out must take every cell in which it is felt.
        felt = inside & (heights > rest.vsl * 1.5)
        start = found.start[felt].min(initial=peak_at - reach)
        shocks.append(Shock(peak_at, start, found.stop[felt].max(initial=peak_at + reach), rest))
        if rest.sixth > 0.7 * whole.sixth and rest.local_sixth > 0.7 * whole.local_sixth:
            break  # it is one of many
    return shocks


class LoneShocks(NamedTuple):
    shocks: Sequence[Shock]
    level_without: float
    level_with: float
    is_high_passed: bool  # whether slow movement hides them from the unfiltered level


def lone_shocks(found: Operation, shocks: Sequence[Shock], rate: float) -> LoneShocks | None:
    """Those that double `vsl_wms` in a recording which is about something else."""
    sums = [found.whole, *(shock.rest for shock in shocks)]
    for is_high_passed in (False, True):
        levels = [one.local_vsl if is_high_passed else one.vsl for one in sums]
        halvings = [n for n in range(1, len(levels)) if 0 < 2 * levels[n] <= levels[n - 1]]
        if halvings:
            break
    else:
        return None
    drift = found.drift()
    energy = [max(one.second - drift, one.local_second) for one in sums]
    if (count := halvings[0]) > 1:  # several knocks hide each other, but so do a test's few blows
        is_lone = energy[count] > 0.6 * energy[0] and levels[0] > 4 * levels[count]
    else:  # with nearly all the energy it is the measurement, unless it is a single sample
        is_one_sample = (
            rate >= _LOGGER_RATE and sums[0].local_fourth_by_width < 1.02 * sums[0].local_fourth
        )
        is_lone = energy[1] > (0.01 if is_one_sample else 0.25) * energy[0]
        count = halvings[-1] if energy[halvings[-1]] > energy[1] / 4 else 1
    return LoneShocks(shocks[:count], levels[count], levels[0], is_high_passed) if is_lone else None


def is_undersampled(sums: Sums, rate: float) -> bool:
    """Whether there are shocks, and they last only a few samples."""
    if sums.vsl <= 3.5 * sums.rms or min(sums.smoothed_fourth, sums.local_sixth) <= 0:
        return False
    level = sums.local_vsl
    kept = math.sqrt(sums.smoothed_sixth / sums.smoothed_fourth) / level
    width = sums.local_fourth_by_width / sums.local_fourth
    # At a logger's rate, tools ring above half of it, and aliases can look smooth.
    widest = 3.2 if rate < _LOGGER_RATE else 2.5
    return level > sums.vsl / 2 and (kept < 0.25 or (kept < 0.6 and width < widest))
