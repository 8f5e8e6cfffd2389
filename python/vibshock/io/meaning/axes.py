"""Which variables tell time or count samples."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import warn
from vibshock.io.meaning.catalog import Catalog, Variable
from vibshock.io.meaning.facts import words
from vibshock.io.meaning.labels import is_index_name, is_time_name

_MAYBE_TIME = re.compile(r"\b(t|tt|tout|tvec|times?|timestamps?|zeit)\b")
_UNIX_TIME = 1e9


def sort_axes(
    catalog: Catalog, variables: Sequence[Variable], stated: Sequence[Variable]
) -> tuple[list[Variable], list[Variable]]:
    """The time vectors, with the `stated` ones, and what is neither time nor a counter."""
    times, rest = list(stated), []
    for variable in variables:
        if variable in stated:
            continue
        if _is_time(variable):
            if any(variable.samples == time.samples for time in stated):
                catalog.pass_over(variable, "is a second clock")
            else:
                times.append(variable)
        elif is_index_name(variable.label) and _counts(variable):
            catalog.pass_over(variable, "is a counter")
        else:
            rest.append(variable)
    for axis in _leading_axes(rest, times):
        rest.remove(axis)
        if even_step(axis) == 1:
            catalog.pass_over(axis, "is a counter")
        else:
            times.append(axis)
            warn(
                f"{catalog.file_name}: the first column of the array rises evenly and is taken as "
                "time; --time-column 1 confirms it"
            )
    return times, rest


def _is_time(variable: Variable) -> bool:
    """The name alone does not settle it: "T" may be a temperature and "Time_1" a signal."""
    if variable.is_clock:
        return True
    if variable.label == "index":  # of a data frame: time unless it counts
        return bool(even_step(variable)) and not _counts(variable)
    if not is_time_name(variable.label):
        return bool(_MAYBE_TIME.search(words(variable.label)) and even_step(variable))
    steps = _steps(variable)
    return bool(np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0) / 4)


def _steps(variable: Variable) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        return np.diff(variable.head())


def _counts(variable: Variable) -> bool:
    """Whether whole numbers mostly rise by one, or always rise and are too small for a date."""
    values, steps = variable.head(), _steps(variable)
    if not steps.size or np.any(values % 1):
        return False
    return bool(np.mean(steps == 1) > 0.5 or (steps.min() > 0 and values[0] < _UNIX_TIME))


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


def _leading_axes(signals: list[Variable], times: list[Variable]) -> list[Variable]:
    """First columns of matrices such as `[t, x, y]`, which have no name to tell them by."""
    timed = {time.samples for time in times}
    return [
        first
        for first, second in pairwise(signals)
        if (first.part, second.part) == (1, 2)
        and first.samples not in timed
        and even_step(first)
        and not even_step(second)
    ]
