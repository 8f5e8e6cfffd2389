"""A clock that is written in several columns, such as hour, minute, second and microsecond."""

from collections.abc import Iterator, Sequence

import numpy as np

from vibshock.io._table import Chunk, Table
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.labels import is_time_name, split_unit
from vibshock.io.meaning.metadata.vocabulary import CALENDAR_NAME, seconds_per, words
from vibshock.io.meaning.time.monotonicity import is_whole

_FEWEST_ROWS = 16
_FRACTIONS = (1e3, 1e6, 1e9)  # to a second

_Parts = list[tuple[Variable, float]]  # with the seconds that each counts


class _Sum(Table):
    """Seconds from the first whole second, so that no digit of the fraction is lost."""

    def __init__(self, parts: _Parts) -> None:
        self._parts = parts
        table, index = parts[0][0].source
        self.columns = [table.columns[index]]

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        sources = (part.source for part, _ in self._parts)
        streams = [table.chunks([index], start, stop, frames) for table, index in sources]
        terms = [(part.head()[0] * (size >= 1), size) for part, size in self._parts]
        for chunks in zip(*streams, strict=True):
            pairs = zip(chunks, terms, strict=True)
            yield [np.sum([(chunk[0] - zero) * size for chunk, (zero, size) in pairs], axis=0)]


def join_split_clock(catalog: Catalog) -> bool:
    """Puts one clock in the place of whole seconds and their fraction, if there are such."""
    variables = catalog.variables
    for place in range(1, min(len(variables) - 1, 8)):
        seconds, fraction = variables[place - 1 : place + 1]
        if not _could_tell_time(seconds) or not _could_tell_time(fraction):
            continue
        parts = _whole_seconds(variables[:place])
        if size := _size_of_fraction(parts, fraction):
            parts.append((fraction, size))
            clock = Variable(seconds.place, (_Sum(parts), 0), is_clock=True, part=seconds.part)
            if np.ptp(seconds.head()) or seconds.label:  # else nothing confirms the unit
                clock.unit = "s", "time stamps"
            for part, _ in parts:
                if part is not seconds:
                    catalog.pass_over(part, "is part of the clock")
            variables[place + 1 - len(parts) : place + 1] = [clock]
            return True
    return False


def _could_tell_time(variable: Variable) -> bool:
    name = words(variable.label)
    is_named = is_time_name(variable.label) or seconds_per(name) or CALENDAR_NAME.fullmatch(name)
    if name and not (is_named or variable.is_clock):
        return False
    return (
        variable.head().size >= _FEWEST_ROWS and is_whole(variable) and variable.head().min() >= 0
    )


def _whole_seconds(variables: list[Variable]) -> _Parts:
    """The last column, with hours and minutes if those stand before it."""
    last = variables[-3:]
    limits = zip(last, (24, 60, 60), strict=False)
    if len(last) == 3 and all(_could_tell_time(v) and v.head().max() < n for v, n in limits):
        return list(zip(last, (3600.0, 60.0, 1.0), strict=True))
    return [(variables[-1], 1.0)]


def _size_of_fraction(parts: _Parts, fraction: Variable) -> float | None:
    """The unit with which the column runs on evenly where the seconds tick."""
    values = fraction.head()
    if any((v.samples, v.head().size) != (fraction.samples, values.size) for v, _ in parts):
        return None
    ticks = np.diff(np.sum([part.head() * size for part, size in parts], axis=0))
    if np.mean(ticks != 0) > 0.6 or not (ticks.any() or len(parts) > 1):
        return None
    size = seconds_per(fraction.unit[0] or split_unit(fraction.label)[1] or fraction.label)
    size = size or next((1 / count for count in _FRACTIONS if values.max() < count), 1.0)
    steps = ticks + np.diff(values) * size
    usual = np.median(steps)
    at_ticks = np.median(steps[ticks != 0]) if ticks.any() else usual
    is_even = usual > 0 and np.mean(steps >= 0) > 0.99 and 0 < at_ticks < 3 * usual
    return size if is_even and size * values.max() < 1 else None
