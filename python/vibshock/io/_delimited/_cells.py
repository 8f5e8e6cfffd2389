"""Single cells: how a line falls into them, and what each holds."""

import csv
import io
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# The kinds of cell, as letters so that a line is a string of them.
NUMBER, STAMP, EMPTY, TEXT = "n", "s", "-", "x"

_NUMBER = r"(?i)[+-]?(?:(?:\d+(?:{0})?|{1})(?:e[+-]?\d+)?|nan|inf|infinity)"
_NUMBERS = {
    ".": re.compile(_NUMBER.format(r"\.\d*", r"\.\d+"), re.ASCII),
    ",": re.compile(_NUMBER.format(r",\d+", r",\d+"), re.ASCII),
}
_DATE = r"(?:(\d{4}-\d\d-\d\d)|\d{1,4}[-./]\w{1,3}[-./]\d{1,4})"
_STAMP = re.compile(
    rf"(?m)^[ \t]*(?:{_DATE},?[T _]+)?(?:(\d{{1,4}}):)?(\d\d?):(\d\d?(?:[.,]\d+)?)"
    r"(?: ?(?:([AaPp])[Mm]|Z|UTC|[+-]\d\d(?::?\d\d)?))*[ \t]*$",
    re.ASCII,
)
_DAY = 86_400.0


class Dialect(NamedTuple):
    delimiter: str | None  # None for runs of blanks
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """The cells, without quotes and surrounding blanks."""
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.delimiter)]
        line = line if self.delimiter else line.strip().replace("\t", " ")
        try:
            (cells,) = csv.reader([line], delimiter=self.delimiter or " ", skipinitialspace=True)
        except csv.Error:
            return [line]
        return [cell.strip() for cell in cells]

    def kind(self, cell: str) -> str:
        if not cell:
            return EMPTY
        if len(cell) > 400:
            return TEXT
        if _NUMBERS[self.decimal].fullmatch(cell):
            return NUMBER
        return STAMP if _STAMP.fullmatch(cell) else TEXT

    def kinds(self, line: str) -> str:
        return "".join(map(self.kind, self.split(line)))

    def is_comment(self, line: str) -> bool:
        start = line.lstrip(' \t"')[:1]
        if start == ";" == self.delimiter:  # unless it only ends an empty first cell
            return self.kinds(line).strip(EMPTY)[:1] == TEXT
        return start in ("#", "%", ";")


class Clock:
    """Turns a column of time stamps into seconds from its first day. Time zones are ignored.

    Only ISO dates are read, since 01/02 is ambiguous; other stamps are taken to pass midnight
    where they fall by more than half a day.
    """

    def __init__(self) -> None:
        self._first_day: np.datetime64 | None = None
        self._last = 0.0

    def seconds(self, cells: list[str]) -> NDArray[np.float64]:
        """Raises ValueError unless every cell is a stamp. `accept` makes the result count."""
        parts = _STAMP.findall("\n".join(cells))
        if len(parts) != len(cells):
            raise ValueError("not a time stamp")
        days, hours, minutes, seconds, halves = zip(*parts, strict=True)
        has_hours = all(hours)
        clock = _numbers(hours) if has_hours else np.zeros(len(cells))
        if all(halves):
            clock = clock % 12 + 12 * np.isin(halves, ("P", "p"))
        times = 60 * (60 * clock + _numbers(minutes)) + _numbers(seconds)
        if all(days):
            dates = np.array(days, "datetime64[D]")
            self._first_day = dates[0] if self._first_day is None else self._first_day
            return np.asarray(times + _DAY * (dates - self._first_day).astype(np.float64))
        period = _DAY if has_hours else 3600.0
        falls = np.diff(times, prepend=self._last % period) < -period / 2
        return np.asarray(times + period * (self._last // period + np.cumsum(falls)))

    def accept(self, seconds: NDArray[np.float64]) -> None:
        self._last = float(seconds[-1])


def _numbers(cells: tuple[str, ...]) -> NDArray[np.float64]:
    return np.loadtxt(io.StringIO("\n".join(cells).replace(",", ".")), ndmin=1)
