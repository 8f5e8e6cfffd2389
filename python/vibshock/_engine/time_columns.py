"""What the columns of a table in memory are, and its sample rate, by the rules for files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import collected, report
from vibshock._base.read_options import ReadOptions
from vibshock.io import _table
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.labels import is_index_name, is_time_name, seconds_per, split_unit
from vibshock.io.meaning.metadata.vocabulary import FORMER_INDEX
from vibshock.io.meaning.roles import is_mask, states_the_rate
from vibshock.io.meaning.time.axes import COUNTER, IDENTIFIER, likely_axes, sort_axes
from vibshock.io.meaning.time.rates import Rates
from vibshock.io.meaning.time.split_clock import join_split_clock

_GLANCE = 16  # values that tell what a column of objects holds
_ZONED = re.compile(r":\d\d(\.\d+)? ?(Z|[-+]\d\d:?\d*)$")


class Column(_table.Table):
    """One-dimensional values of pandas, Polars, Arrow or xarray, as the readers have them."""

    def __init__(self, name: Any, values: Any, unit: Any = None) -> None:
        self.name, self._values, self._unit = name, values, unit and str(unit)
        parts = name if isinstance(name, tuple) else (name,)  # of several header rows
        self.label = next((part for part in parts if isinstance(part, str) and part), "")
        self.was_index = False
        self.columns = [_table.Column(channel=_table.Channel(name="", samples=len(values)))]

    @cached_property
    def form(self) -> str:
        """The type that it is read as; or "stamps", "text" or "other"."""
        dtype = getattr(self._values, "dtype", None)
        if isinstance(dtype, np.dtype) and dtype.kind in "biufmM":
            return dtype.str
        head = self._part(0, _GLANCE)
        if head.dtype.kind in "biufmM":  # later values may be missing, and then are NaN
            return head.dtype.str if head.dtype.kind in "bmM" else "as it comes"
        if head.dtype.kind == "c":
            return "other"
        is_text = any(isinstance(value, str) for value in head)
        if not is_text and str(dtype).lower().startswith("bool"):
            return "?"
        is_zoned = bool(head.size and _ZONED.search(str(head[0])))
        for form in ("stamps",) if is_zoned else ("f8", "M8[ns]", "m8[ns]", "stamps"):
            try:
                _converted(head, form, _clock() if form == "stamps" else None)
            except (TypeError, ValueError):
                continue
            return "text" if is_text and form == "f8" and not is_time_name(self.label) else form
        return "text" if is_text or is_time_name(self.label) else "other"

    @property
    def is_clock(self) -> bool:
        return self.form == "stamps" or bool(re.match(r"[<>]?[mM]8", self.form))

    @property
    def is_numeric(self) -> bool:
        """Whether NumPy gets numbers for it beside the signals, as for Polars' days."""
        is_counted = str(getattr(self._values, "dtype", "")) in ("Date", "Time")
        return is_counted or not (self.is_clock or self.form in ("f8", "text"))

    def variable(self, number: int = 0, *, is_axis: bool = False) -> Variable:
        is_named = bool(self.label) or self.name == "" or is_axis
        place = (self.label or "index" * is_axis,) if is_named else ()
        variable = Variable(place, (self, 0), part=0 if place else number, is_axis=is_axis)
        variable.is_axis |= self.was_index
        # A frame's rows may be in any order. But "T" may be a temperature or a tangential axis.
        is_plain_time = len(self.label) > 2 and is_time_name(self.label)
        variable.is_clock = self.is_clock or is_plain_time or bool(seconds_per(self._unit))
        if self.is_clock or self._unit:
            variable.unit = ("s", "time stamps") if self.is_clock else (self._unit, "attribute")
        return variable

    def chunks(
        self, columns: Sequence[int], start: int, stop: int, frames: int
    ) -> Iterator[_table.Chunk]:
        clock = _clock() if self.form == "stamps" else None
        for first in range(start, stop, frames):
            try:
                values = _converted(self._part(first, min(first + frames, stop)), self.form, clock)
            except (TypeError, ValueError):
                values = None
            if values is None:
                raise self.unreadable()
            yield [values]

    def unreadable(self) -> ValueError:
        return ValueError(
            f"the values in {self.name!r} are neither numbers nor dates: convert them, as "
            "pandas.to_datetime and pandas.to_numeric do, or give sample_rate if they are times"
        )

    def _part(self, start: int, stop: int) -> NDArray[Any]:
        part = getattr(self._values, "iloc", self._values)[start:stop]
        if str(getattr(part, "dtype", "")).startswith("period"):
            part = part.array.to_timestamp()
        elif hasattr(part, "array") and part.dtype.kind in "mM":  # also in a zone, or in Arrow
            return np.asarray(part.to_numpy(dtype=f"{part.dtype.kind}8[ns]"))
        return np.asarray(part)


def _clock() -> Any:
    from vibshock.io.formats.delimited.text.clock import Clock

    return Clock()


def _converted(part: NDArray[Any], form: str, clock: Any) -> NDArray[Any]:
    if part.dtype.kind in "biufmM":
        return part
    if clock is None:
        return part.astype(form if form[1:2] == "8" else np.float64)
    seconds: NDArray[np.float64] = clock.seconds(part.astype("S"))
    clock.accept(seconds)
    return seconds


class Roles:
    """The places of a table's columns by what they are. The others are signals.

    Attributes:
        times: They tell time, or a part of it.
        counters: They count the rows, or were an index.
        flags: Identifiers, truth values and settings, which can be no axis of a vector.
        rising: They may be time or an index, though no name says so.
    """

    def __init__(
        self,
        columns: Sequence[Column],
        indexes: Sequence[Column] = (),
        axis: int | str | None = None,
        *,
        peeks: bool = True,
    ) -> None:
        """`axis` may name the time. Without `peeks`, only what its name makes suspect is read."""
        self._columns = {column.variable(n): column for n, column in enumerate(columns, 1)}
        own = list(self._columns)
        self._columns = {index.variable(is_axis=True): index for index in indexes} | self._columns
        is_name = isinstance(axis, str) and axis != "index"
        stated = [v for v, column in self._columns.items() if is_name and column.name == axis]
        texts = [v for v, column in self._columns.items() if column.form == "text"]
        for variable in (v for v in texts if v in own and not v.is_clock and v not in stated):
            raise TypeError(
                f"samples must be real numbers, but the column {self._columns[variable].name!r} "
                "holds text: choose the signals, as in frame[['x', 'y']]"
            )
        self.has_axis = bool(stated)
        unread = {*texts, *(v for v, column in self._columns.items() if column.form == "other")}
        self._unreadable = [v for v in self._columns if v in unread and (v in stated or v.is_clock)]
        self._catalog = catalog = Catalog()
        catalog.variables = [v for v in self._columns if v not in unread and v.samples]
        if peeks and not stated:
            join_split_clock(catalog)
        self._times, rest = sort_axes(catalog, catalog.variables, stated)
        untimed = set(rest)
        catalog.variables = [v for v in catalog.variables if not (v.is_axis and v in untimed)]
        self.times: list[int] = []
        self.counters: list[int] = []
        self._signals: dict[Variable, int] = {}
        for place, variable in enumerate(own):
            reason = catalog.reasons.get(variable)
            if reason == COUNTER or (variable.is_axis and variable in untimed):
                self.counters.append(place)
            elif reason == IDENTIFIER or variable in untimed:
                self._signals[variable] = place
            elif variable.samples and (variable not in unread or variable in self._unreadable):
                self.times.append(place)
        rising = likely_axes(catalog, [v for v in self._signals if v in untimed]) if peeks else []
        self.rising = [self._signals[variable] for variable in rising]

    @property
    def flags(self) -> list[int]:
        def is_flag(variable: Variable) -> bool:
            is_logical = self._columns[variable].form in ("?", "|b1") or is_mask(variable)
            return is_logical or variable in self._catalog.reasons or states_the_rate(variable)

        return [place for variable, place in self._signals.items() if is_flag(variable)]

    @property
    def has_time(self) -> bool:
        return bool(self._times or self._unreadable)

    def sample_rate(self) -> float | None:
        """Reads all the times, and warns where they are uneven."""
        # Series(a, index=t) gives its times no name, and they may be whole or few.
        unnamed = (v for v, one in self._columns.items() if one.name is None and "f" in one.form)
        times = self._times or [v for v in unnamed if v.is_axis and v.samples]
        rate = None
        with collected() as found:
            if self._times or (times and not self._unreadable):
                signal = Variable(("",), times[0].source)
                rates = Rates(self._catalog, [signal], times, ReadOptions())
                axis = rates.of(signal)
                rates.report()
                rate = axis.sample_rate
                if "assumed to be in" not in axis.origin:  # the times are too coarse
                    _table.warn_of_assumed_rate(axis.assumption)
        report(replace(one, message=_with_keywords(one.message)) for one in found)
        if rate is None and self._unreadable:
            raise self._columns[self._unreadable[0]].unreadable()
        return rate


def _with_keywords(message: str) -> str:
    message = re.sub(r" \(--time-unit\)|; --time-(unit|column)[^;]*", "", message)
    return message.replace("--sample-rate", "sample_rate")


def is_named_as_axis(label: str) -> bool:
    """For a table with too few rows to go by."""
    name = split_unit(label)[0]
    return is_time_name(label) or is_index_name(name) or bool(FORMER_INDEX.fullmatch(label))
