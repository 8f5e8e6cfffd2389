"""Which variables tell time or count samples."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from vibshock._base.errors import collected, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.labels import (
    is_index_name,
    is_time_name,
    split_unit,
    time_unit_in,
)
from vibshock.io.meaning.metadata.spectra import is_frequency_name
from vibshock.io.meaning.metadata.vocabulary import (
    CALENDAR_NAME,
    COUNTER_WORD,
    FORMER_INDEX,
    IDENTIFIER_NAME,
    SENSOR_NAME,
    TIME_WORD,
    is_unit,
    seconds_per,
    words,
)
from vibshock.io.meaning.time.interleaving import are_interleaved, warn_of_interleaving
from vibshock.io.meaning.time.monotonicity import (
    always_rises,
    even_step,
    is_grid,
    is_whole,
    mostly_rises,
    never_falls,
    runs_with,
    stands_still,
    steps_of,
    trend,
)

COUNTER, IDENTIFIER = "is a counter", "is an identifier"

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
            catalog.pass_over(variable, COUNTER)
        elif _names_part_of_date(words(variable.label)) and stands_still(variable):
            catalog.pass_over(variable, "is part of a date")
        elif _is_identifier(variable, catalog):
            catalog.pass_over(variable, IDENTIFIER)
        elif not _is_time(variable, catalog.unit_of(variable, inherit=False)[0]):
            rest.append(variable)
        elif any(variable.samples == time.samples for time in stated):
            catalog.pass_over(variable, "is a second clock")
        else:
            times.append(variable)
    for axis in _first_columns(rest, times):
        rest.remove(axis)
        if even_step(axis) == 1:
            catalog.pass_over(axis, COUNTER)
        else:
            times.append(axis)
            warn(
                "the first column of the array rises evenly and is taken as "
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
    names = [variable.label for variable in catalog.variables]
    if len(names) > 1 and all(names[1:]) and not names[0] and _numbers_rows(catalog.variables[0]):
        catalog.variables[0].is_axis |= not mostly_rises(catalog.variables[0], 100)
    units = {v: catalog.unit_of(v, inherit=False)[0] for v in catalog.variables}
    clocks = [v for v in catalog.variables if _is_time(v, units[v]) and not _is_counter(v)]
    rising: list[Variable] = []
    still: list[Variable] = []
    for variable in catalog.variables[:-1]:
        if variable in clocks or variable.is_axis or _is_counter(variable):
            continue
        has_other_unit = is_unit(units[variable] or "") and not seconds_per(units[variable])
        is_date = _dates(variable)
        if not (variable.label or clocks or rising or is_date) and stands_still(variable):
            still.append(variable)
            continue
        rises = is_date or mostly_rises(variable, 100)
        is_frequency = is_frequency_name(variable.label) and (
            variable.label != "f" or is_grid(variable)
        )
        if not rises or has_other_unit or is_frequency:
            break
        steps = steps_of(variable)
        if is_whole(variable) and (np.mean(steps == 1) > 0.9 or is_index_name(variable.label)):
            variable.is_axis = True
        else:
            rising.append(variable)
    for variable in still if rising else ():  # hours and minutes, or the number of a run
        variable.is_axis = True
    for variable in rising:
        others = (other for other in clocks + rising if other is not variable)
        variable.is_clock = any(runs_with(variable, other) for other in others)
    if rising and not clocks and options.time_column is None:
        rising[0].is_clock = True
        if rising[0].label:
            warn(
                f"column {rising[0].label!r} only rises and is taken as time; --time-column "
                f"{catalog.variables.index(rising[0]) + 1} confirms it, and 0 denies it"
            )
    if not (rising or clocks) and options.time_column is None:
        _mark_last_as_clock(catalog.variables)
    if rising and (rising[0].is_clock or options.time_column):
        for variable in catalog.variables[2:-1]:  # each signal may have a copy of the clock
            variable.is_clock |= np.array_equal(variable.head(), rising[0].head())


def likely_axes(catalog: Catalog, signals: Sequence[Variable]) -> list[Variable]:
    """The signals that `mark_leading_axes` would take for time or an index. It marks none."""
    copies = {variable: replace(variable) for variable in catalog.variables}
    with collected():
        mark_leading_axes(replace(catalog, variables=list(copies.values())), ReadOptions())
    return [signal for signal in signals if copies[signal].is_clock or copies[signal].is_axis]


def _mark_last_as_clock(variables: list[Variable]) -> None:
    """A device's clock ticks a little unevenly. An even ramp may as well be a signal."""
    if len(variables) < 2 or (last := variables[-1]).label or last.samples < _ROWS_JUDGED:
        return
    if not (step := trend(last)) or steps_of(last).min() <= 0 or trend(variables[-2]):
        return
    is_even = np.ptp(steps_of(last)) <= step / 50
    if is_even or is_whole(last):
        last.is_clock = not is_even
        verdict = "is taken as time" if last.is_clock else "may be time"
        warn(
            f"the last column only rises and {verdict}; --time-column {len(variables)} confirms "
            "it, and 0 denies it"
        )


def _is_time(variable: Variable, unit: str | None) -> bool:
    """The name alone does not settle it: "T" may be a temperature and "Time_1" a signal."""
    if variable.is_clock:
        return True
    if _is_former_index(variable):  # time unless it counts
        return bool(even_step(variable)) or mostly_rises(variable, 100)
    if variable.role != variable.label and words(variable.role) in ("x", "x values", "x axis"):
        return bool(even_step(variable))
    if is_time_name(variable.role):
        steps = steps_of(variable)
        rises = np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0) / 4
        return bool(rises or trend(variable))
    if seconds_per(unit or words(variable.label).rpartition(" ")[2]) and mostly_rises(variable, 4):
        return seconds_per(unit) is not None or len(words(variable.label).rpartition(" ")[2]) > 1
    if time_unit_in(variable.label) and is_whole(variable) and never_falls(variable):
        return True
    has_word = TIME_WORD.search(words(split_unit(variable.label)[0]))
    return bool(
        has_word
        and (even_step(variable) or trend(variable) or always_rises(variable) or _dates(variable))
    )


def _names_part_of_date(name: str) -> bool:
    return bool(CALENDAR_NAME.fullmatch(name)) or name in ("ms", "us")


def _is_counter(variable: Variable) -> bool:
    """Whole numbers that mostly rise by one, or always rise and are too small for a date."""
    is_named = is_index_name(variable.label)
    if _is_former_index(variable) and not variable.is_clock and _numbers_rows(variable):
        return True
    if split_unit(variable.label)[1] in ("samples", "sample", "points", "index"):
        return even_step(variable) == 1  # "Time (samples)"
    if variable.is_clock or not (is_named or COUNTER_WORD.search(words(variable.label))):
        return False
    values, steps = variable.head(), steps_of(variable)
    if (
        steps.size < (1 if is_named else 4)
        or not is_whole(variable)
        or TIME_WORD.search(words(variable.label))
    ):
        return False
    is_rising = steps.min() > 0 if is_named else always_rises(variable)
    counts_packets = steps.min() == 0 and steps.max() == 1 and steps.sum() >= 2
    counts_rows = np.mean(steps == 1) > (0.5 if is_named or steps.size >= _ROWS_JUDGED else 0.9)
    is_ramp = is_rising and not is_epoch(values[0])
    return bool(counts_rows or is_ramp or (counts_packets and steps.size >= _ROWS_JUDGED))


def _is_former_index(variable: Variable) -> bool:
    return bool(variable.place) and bool(FORMER_INDEX.fullmatch(variable.label))


def _numbers_rows(variable: Variable) -> bool:
    """As the numbers of rows are once those were picked, sorted, shuffled or joined."""
    values = variable.head()
    if values.size < 2 or not is_whole(variable) or values.min() < 0 or is_epoch(values[0]):
        return False
    if variable.label.startswith("level_") and stands_still(variable):
        return True
    are_distinct = np.unique(values).size == values.size >= _ROWS_JUDGED
    return are_distinct or steps_of(variable).min() > 0 or mostly_rises(variable, 10)


def is_epoch(value: float) -> bool:
    return any(1 <= value / (_UNIX_TIME * size) < 2.5 for size in (1, 1e3, 1e6, 1e9))


def _is_identifier(variable: Variable, catalog: Catalog) -> bool:
    """The number of a device, a person or a class. Warns where a few of them take turns."""
    name = words(variable.label)
    if len(catalog.variables) < 2 or variable.samples < _ROWS_JUDGED:
        return False
    # "sensor" may as well hold a quiet converter's counts, but those often repeat.
    changes = SENSOR_NAME.fullmatch(name) and is_whole(variable) and steps_of(variable).all()
    if changes and are_interleaved(variable.head()[:_ROWS_JUDGED].tolist()):
        warn_of_interleaving(repr(variable.label))
        return True
    return bool(IDENTIFIER_NAME.fullmatch(name)) and stands_still(variable)


def _dates(variable: Variable) -> bool:
    """Unix times that tick, as a slow clock does only now and then in a fast recording."""
    steps = steps_of(variable)
    ticks = steps.size and steps.min() >= 0 and 0 < steps.max() < 60
    return bool(ticks and _UNIX_TIME < variable.head()[0] < 2.5 * _UNIX_TIME)


def _lesser_clocks(times: list[Variable]) -> list[Variable]:
    """Beside a clock that runs: a former index, parts of a second, and one that stands still."""
    alike: dict[object, list[Variable]] = {}
    for time in times:
        alike.setdefault((time.group, time.samples), []).append(time)
    lesser = []
    for clocks in (clocks for clocks in alike.values() if len(clocks) > 1):
        named = [clock for clock in clocks if clock.is_clock or not _is_former_index(clock)]
        if any(np.mean(steps_of(clock) > 0) > 0.5 for clock in named if clock.head().size > 1):
            lesser += [clock for clock in clocks if clock not in named]
            clocks = named
        steady = [clock for clock in clocks if not np.any(steps_of(clock) < 0)]
        running = [clock for clock in steady if always_rises(clock)]
        slow = [c for c in steady if running and np.mean(steps_of(c) > 0) < 0.5]
        wrapping = [c for c in clocks if steady and c not in steady and not is_time_name(c.label)]
        lesser += slow + wrapping
    return lesser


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
