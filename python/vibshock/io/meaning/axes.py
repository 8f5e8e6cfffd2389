"""Which variables tell time or count samples."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock.io.meaning.catalog import Catalog, Variable
from vibshock.io.meaning.labels import is_index_name, is_time_name, split_unit
from vibshock.io.meaning.spectra import is_frequency_name
from vibshock.io.meaning.turns import take_turns, warn_of_turns
from vibshock.io.meaning.vocabulary import (
    CALENDAR_NAME,
    COUNTER_WORD,
    IDENTIFIER_NAME,
    SENSOR_NAME,
    TIME_WORD,
    is_unit,
    seconds_per,
    words,
)

_UNIX_TIME = 1e9
_ROWS_JUDGED = 40


def sort_axes(
    catalog: Catalog, variables: Sequence[Variable], stated: Sequence[Variable]
) -> tuple[list[Variable], list[Variable]]:
    """The time vectors, with the `stated` ones, and what is neither time nor a counter."""
    times, rest = list(stated), []
    for variable in variables:
        if variable in stated:
            continue
        if _is_counter(variable):
            catalog.pass_over(variable, "is a counter")
        elif _names_part_of_date(words(variable.label)) and _stands_still(variable):
            catalog.pass_over(variable, "is part of a date")
        elif _is_identifier(variable, catalog):
            catalog.pass_over(variable, "is an identifier")
        elif not _is_time(variable, catalog.unit_of(variable, inherit=False)[0]):
            rest.append(variable)
        elif any(variable.samples == time.samples for time in stated):
            catalog.pass_over(variable, "is a second clock")
        else:
            times.append(variable)
    for axis in _first_columns(rest, times):
        rest.remove(axis)
        if even_step(axis) == 1:
            catalog.pass_over(axis, "is a counter")
        else:
            times.append(axis)
            warn(
                f"{catalog.file_name}: the first column of the array rises evenly and is taken as "
                "time; --time-column 1 confirms it"
            )
    for time in _lesser_clocks([time for time in times if time not in stated]):
        times.remove(time)
        catalog.pass_over(time, "is a second clock")
    return times, rest


def mark_leading_axes(catalog: Catalog, options: ReadOptions) -> None:
    """In a table, time and index columns whose names do not say so are known by rising."""
    if options.time_column in (0, "0"):
        return
    units = {v: catalog.unit_of(v, inherit=False)[0] for v in catalog.variables}
    clocks = [v for v in catalog.variables if _is_time(v, units[v]) and not _is_counter(v)]
    rising: list[Variable] = []
    still: list[Variable] = []
    for variable in catalog.variables[:-1]:
        if variable in clocks or _is_counter(variable):
            continue
        has_other_unit = is_unit(units[variable] or "") and not seconds_per(units[variable])
        is_date = _dates(variable)
        if not (variable.label or clocks or rising or is_date) and _stands_still(variable):
            still.append(variable)
            continue
        rises = is_date or _rises(variable, 100)
        if not rises or has_other_unit or is_frequency_name(variable.label):
            break
        steps = _steps(variable)
        if is_whole(variable) and (np.mean(steps == 1) > 0.9 or is_index_name(variable.label)):
            variable.is_axis = True
        else:
            rising.append(variable)
    for variable in still if rising else ():  # hours and minutes, or the number of a run
        variable.is_axis = True
    for variable in rising:
        others = (other for other in clocks + rising if other is not variable)
        variable.is_clock = any(_runs_with(variable, other) for other in others)
    if rising and not clocks and options.time_column is None:
        rising[0].is_clock = True
        if rising[0].label:
            warn(
                f"column {rising[0].label!r} only rises and is taken as time; --time-column "
                f"{catalog.variables.index(rising[0]) + 1} confirms it, and 0 denies it"
            )


def _is_time(variable: Variable, unit: str | None) -> bool:
    """The name alone does not settle it: "T" may be a temperature and "Time_1" a signal."""
    if variable.is_clock:
        return True
    if variable.label == "index":  # of a data frame: time unless it counts
        return bool(even_step(variable))
    if is_time_name(variable.label):
        steps = _steps(variable)
        return bool(np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0) / 4)
    if seconds_per(unit or words(variable.label).rpartition(" ")[2]) and _rises(variable, 4):
        return seconds_per(unit) is not None or len(words(variable.label).rpartition(" ")[2]) > 1
    has_word = TIME_WORD.search(words(split_unit(variable.label)[0]))
    return bool(has_word and (even_step(variable) or _always_rises(variable) or _dates(variable)))


def _names_part_of_date(name: str) -> bool:
    return bool(CALENDAR_NAME.fullmatch(name)) or name in ("ms", "us")


def _is_counter(variable: Variable) -> bool:
    """Whole numbers that mostly rise by one, or always rise and are too small for a date."""
    is_named = is_index_name(variable.label)
    if split_unit(variable.label)[1] in ("samples", "sample", "points", "index"):
        return even_step(variable) == 1  # "Time (samples)"
    if variable.is_clock or not (is_named or COUNTER_WORD.search(words(variable.label))):
        return False
    values, steps = variable.head(), _steps(variable)
    if not steps.size or not is_whole(variable) or TIME_WORD.search(words(variable.label)):
        return False
    is_rising = steps.min() > 0 if is_named else _always_rises(variable)
    return bool(np.mean(steps == 1) > 0.5 or (is_rising and values[0] < _UNIX_TIME))


def _is_identifier(variable: Variable, catalog: Catalog) -> bool:
    """The number of a device, a person or a class. Warns where a few of them take turns."""
    name = words(variable.label)
    if len(catalog.variables) < 2 or variable.samples < _ROWS_JUDGED:
        return False
    # "sensor" may as well hold a quiet converter's counts, but those often repeat.
    changes = SENSOR_NAME.fullmatch(name) and is_whole(variable) and _steps(variable).all()
    if changes and take_turns(variable.head()[:_ROWS_JUDGED].tolist()):
        warn_of_turns(repr(variable.label))
        return True
    return bool(IDENTIFIER_NAME.fullmatch(name)) and _stands_still(variable)


def _dates(variable: Variable) -> bool:
    """Unix times that tick, as a slow clock does only now and then in a fast recording."""
    steps = _steps(variable)
    ticks = steps.size and steps.min() >= 0 and 0 < steps.max() < 60
    return bool(ticks and _UNIX_TIME < variable.head()[0] < 2.5 * _UNIX_TIME)


def _stands_still(variable: Variable) -> bool:
    return is_whole(variable) and bool(np.mean(np.append(_steps(variable), 0) == 0) > 0.9)


def _lesser_clocks(times: list[Variable]) -> list[Variable]:
    """Parts of a second that wrap around, and clocks that stand still beside one that runs."""
    alike: dict[object, list[Variable]] = {}
    for time in times:
        alike.setdefault((time.group, time.samples), []).append(time)
    lesser = []
    for clocks in (clocks for clocks in alike.values() if len(clocks) > 1):
        steady = [clock for clock in clocks if not np.any(_steps(clock) < 0)]
        running = [clock for clock in steady if _always_rises(clock)]
        slow = [c for c in steady if running and np.mean(_steps(c) > 0) < 0.5]
        wrapping = [c for c in clocks if steady and c not in steady and not is_time_name(c.label)]
        lesser += slow + wrapping
    return lesser


def _runs_with(one: Variable, other: Variable) -> bool:
    """Whether two even columns are one clock, in units that differ by a power of 1,000."""
    steps = even_step(one), even_step(other)
    if steps[0] is None or steps[1] is None or one.samples != other.samples:
        return False
    thousands = (math.log10(steps[0]) - math.log10(steps[1])) / 3
    return math.isfinite(thousands) and abs(thousands - round(thousands)) < 1e-3


def _steps(variable: Variable) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        return np.diff(variable.head())


def is_whole(variable: Variable) -> bool:
    values = variable.head()
    return bool(np.all(values == np.floor(values)))


def _rises(variable: Variable, rises_per_fall: int) -> bool:
    steps = _steps(variable)
    falls, rises = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
    return bool(falls <= rises / rises_per_fall and rises >= max(steps.size / 100, 4))


def _always_rises(variable: Variable) -> bool:
    """Enough values that it is no chance, and no signal's slow swing: hardly any stands still."""
    steps = _steps(variable)
    return bool(steps.size >= 16 and steps.min() >= 0 and np.mean(steps > 0) > 0.9)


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


def _first_columns(signals: list[Variable], times: list[Variable]) -> list[Variable]:
    """Those of matrices such as `[t, x, y]`, which have no name to tell them by."""
    timed = {time.samples for time in times}
    return [
        first
        for first, second in pairwise(signals)
        if (first.part, second.part) == (1, 2)
        and first.parts
        and first.samples not in timed
        and even_step(first)
        and not even_step(second)
    ]
