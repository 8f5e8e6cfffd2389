"""The level that separates a running tool from the pauses. docs/operations.md gives the method."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._base.results import Floats
from vibshock._engine.activity import Activity

SMOOTHING = 5  # intervals
CONTRAST = math.log(4)  # classes nearer than this are one
_SILENCE = 1e-7  # of the highest level
_GATE_CLARITY = 0.8  # the share of its variance between on and off; uniform noise has 0.75


class Cells(NamedTuple):
    """The activity per 0.1 s, as logarithms of the level over `top`."""

    top: float
    power: Floats
    bridged: Floats  # with the gaps between blows filled
    sustained: Floats  # and then without brief knocks
    movement: Floats  # the share of the power that slow movement explains

    @classmethod
    def of(cls, activity: Activity, min_pause: float, min_duration: float) -> "Cells":
        top = float(activity.level.max()) or 1.0
        power = np.maximum(_cell_power(activity.level, top), _SILENCE**2)
        gap, brief = (
            round(activity.intervals_in(seconds) / SMOOTHING / 2)
            for seconds in (min_pause, min_duration)
        )
        bridged = least_nearby(-least_nearby(-np.log(power) / 2, gap), gap)
        sustained = -least_nearby(-least_nearby(bridged, brief), brief)
        # A steady slope that moves the mean by d per interval has a variance of d² / 12 within it.
        movement = _cell_power(activity.drift, top) / 12 / power
        return cls(top, power, bridged, sustained, movement)


def _cell_power(values: Floats, top: float) -> Floats:
    starts = np.arange(0, values.size, SMOOTHING)
    with np.errstate(over="ignore"):
        sums = np.add.reduceat(np.square(values / top), starts)
    return np.asarray(sums / np.diff(starts, append=values.size))


def least_nearby(values: Floats, reach: int) -> Floats:
    """The least value within `reach` places of each."""
    least, covered = values.copy(), 0
    while step := min(covered + 1, min(reach, values.size) - covered):
        least[step:] = np.minimum(least[step:], least[:-step])
        least[:-step] = np.minimum(least[:-step], least[step:])
        covered += step
    return least


def vibration_level(cells: Cells) -> float:
    """0 for a recording without pauses."""
    cut = _tool_cut(cells.sustained, cells.movement)
    if cut is None:  # single blows far apart may still carry most of the energy
        cut = _tool_cut(cells.bridged, cells.movement)
        if cut is None or cells.power[cells.bridged > cut].sum() < cells.power.sum() / 2:
            return 0.0
    return cells.top * math.exp(cut)


def _tool_cut(logs: Floats, movement: Floats) -> float | None:
    heard = logs > math.log(2 * _SILENCE)
    values, movement = logs[heard], movement[heard]
    cut = divide(values)
    if cut is None:
        return float(values.min()) - CONTRAST if 0 < values.size < logs.size else None

    def is_movement(chosen: NDArray[np.bool_]) -> bool:
        return bool(np.median(movement[chosen]) > 0.4)

    # A third class goes by what it is, whichever side its share of the time has put it on.
    loud = values > cut
    if (higher := divide(values[loud])) is not None and is_movement(loud & (values < higher)):
        return higher
    if (lower := divide(values[~loud])) is not None:
        middle = ~loud & (values > lower)
        means = [values[chosen].mean() for chosen in (values < lower, middle, loud)]
        if means[1] - means[0] > means[2] - means[1] + math.log(3) and not is_movement(middle):
            return lower
    return cut


def divide(values: Floats, contrast: float = CONTRAST) -> float | None:
    """Otsu's cut, among those that lie midway between the means of two classes far enough apart.

    Taking the best of these, not of all cuts, finds one short pause in a long run as well.
    """
    if values.size < 2 or np.ptp(values) <= contrast:
        return None
    ordered = np.sort(values)
    sums, below = np.cumsum(ordered), np.arange(1, values.size)
    low, high = sums[:-1] / below, (sums[-1] - sums[:-1]) / below[::-1]
    middle = (low + high) / 2
    fits = (ordered[:-1] < middle) & (middle <= ordered[1:]) & (high - low >= contrast)
    merit = np.where(fits, (high - low) ** 2 * below * below[::-1], 0)
    return float(middle[merit.argmax()]) if fits.any() else None


def switching_level(means: Floats) -> float | None:
    """Midway between a gate's off and on, or None if it has no two such states."""
    size = float(np.abs(means).max()) or 1.0
    values = means / size
    cut = divide(values, contrast=0)
    if cut is None:
        return None
    within = sum(part.var() * part.size for part in (values[values < cut], values[values >= cut]))
    return cut * size if within < (1 - _GATE_CLARITY) * values.var() * values.size else None
