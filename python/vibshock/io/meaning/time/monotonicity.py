"""Whether the first values of a variable are monotonic, which tells clocks from signals."""

import math

import numpy as np
from numpy.typing import NDArray

from vibshock.io.meaning.metadata.catalog import Variable

_FEWEST_STEPS = 40


def never_falls(variable: Variable) -> bool:
    """It never falls, though it may stand still for a packet of samples."""
    steps = steps_of(variable)
    return bool(steps.size >= _FEWEST_STEPS and steps.min() >= 0 and steps.any())


def stands_still(variable: Variable) -> bool:
    return is_whole(variable) and bool(np.mean(np.append(steps_of(variable), 0) == 0) > 0.9)


def runs_with(one: Variable, other: Variable) -> bool:
    """Whether two even columns are one clock, in units that differ by a power of 1,000."""
    even = even_step(one), even_step(other)
    steps = even[0] or trend(one), even[1] or trend(other)
    if steps[0] is None or steps[1] is None or one.samples != other.samples:
        return False
    tolerance = 1e-3 if all(even) else 0.01
    thousands = (math.log10(steps[0]) - math.log10(steps[1])) / 3
    return math.isfinite(thousands) and abs(thousands - round(thousands)) < tolerance


def steps_of(variable: Variable) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        return np.diff(variable.head())


def is_whole(variable: Variable) -> bool:
    values = variable.head()
    return bool(np.all(values == np.floor(values)))


def mostly_rises(variable: Variable, rises_per_fall: int) -> bool:
    steps = steps_of(variable)
    falls, rises = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
    return bool(falls <= rises / rises_per_fall and rises >= max(steps.size / 100, 4))


def always_rises(variable: Variable) -> bool:
    """Enough values that it is no chance, and no signal's slow swing: hardly any stands still."""
    steps = steps_of(variable)
    return bool(steps.size >= 16 and steps.min() >= 0 and np.mean(steps > 0) > 0.9)


def trend(variable: Variable) -> float | None:
    """The mean step of values that follow a rising line, even if in bursts or out of order."""
    values = variable.head()
    if values.size < 16 or not (span := values[-1] - values[0]) > 0:
        return None
    with np.errstate(all="ignore"):
        follows = np.corrcoef((values - values[0]) / span, np.arange(values.size))[0, 1] > 0.99
    return float(span) / (values.size - 1) if follows else None


def even_step(variable: Variable) -> float | None:
    """The step of values that never fall and lie near a line, as rounded times do too."""
    values = variable.head()
    if len(values) < 3:
        return None
    with np.errstate(all="ignore"):
        step = float(values[-1] - values[0]) / (len(values) - 1)
        off_line = np.abs(values - values[0] - step * np.arange(len(values))).max()
        even = step > 0 and off_line <= 0.02 * step * len(values) and np.diff(values).min() >= 0
    return step if even else None


def is_grid(variable: Variable) -> bool:
    """Its steps are even but for rounding, or its ratios are, as with octave bands."""
    if step := even_step(variable):
        return not is_whole(variable) or bool(np.ptp(steps_of(variable)) <= max(step / 10, 1))
    with np.errstate(all="ignore"):
        growth = np.diff(np.log(variable.head()))
        return bool(growth.size > 3 and 0 < growth.max() < 1.5 * growth.min())
