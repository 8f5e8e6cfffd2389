"""Keeps account of the lines and cells of a table that give no samples."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from vibshock._base.errors import RecordingError, warn
from vibshock.io.formats.delimited.text.cells import NUMBER, Dialect

_OMIT = '--nan-policy omit (nan_policy="omit") leaves it out'
_MISFIT = (
    "many lines differ from the rest, so check --separator, --decimal, --first-row and --wrapped"
)
_KEY = re.compile(r"\W+[^\W\d][\w ]{0,30}[:=]")
_LIKE_DATA = re.compile(r"\d[.,]\d")


class Foreign(NamedTuple):
    """A run of lines that are no rows."""

    line: int
    fault: str
    lines: int
    has_numbers: bool


class Faults:
    """Bad cells are errors, or with `omit` a warning. `left_out` lists what is no fault."""

    def __init__(self, *, omit: bool, is_misfit: bool = False) -> None:
        self.omit = omit
        self.foreign: Foreign | None = None
        self.left_out: list[str] = []
        self.header: Collection[str] = ()  # lines that a logger writes again at each start
        self._repeats: list[int] = []
        self._heading = 0  # the first comment among the samples that is like one of the header's
        self._is_headed = False  # whether samples follow that
        self._advice = _MISFIT if is_misfit else _OMIT
        self._first_bad, self._bad_cells = "", 0
        self._comments: tuple[int, int] | None = None  # first line, and how many

    def bad_cells(self, message: str, cells: int, advice: str = "") -> None:
        if not self.omit:
            raise RecordingError(f"{message}; {advice}{self._advice}")
        self._first_bad, self._bad_cells = self._first_bad or message, self._bad_cells + cells

    def number(self, cell: str, dialect: Dialect, line: int, index: int) -> float:
        if dialect.kind(cell) == NUMBER and math.isfinite(number := dialect.number(cell)):
            return number
        other = dialect._replace(decimal="." if dialect.decimal == "," else ",")
        is_other = dialect.kind(cell) != other.kind(cell) == NUMBER
        self.bad_cells(
            f"line {line}, column {index + 1}: expected a finite number, got {cell[:40]!r}",
            1,
            f"the decimal mark is {dialect.decimal!r} (--decimal); " * is_other,
        )
        return math.nan

    def note_foreign(self, line: int, fault: str, kinds: str, text: str = "") -> None:
        """Such lines are a fault only if data follow them. Otherwise they are a footer."""
        if text.strip() in self.header:
            self._repeats = [*self._repeats[:1], line]
            return
        first = self.foreign or Foreign(line, fault, 0, False)
        begins_as_data = text.lstrip(' \t"+-.')[:1].isdigit() and bool(_LIKE_DATA.search(text))
        has_numbers = first.has_numbers or NUMBER in kinds or begins_as_data
        self.foreign = first._replace(lines=first.lines + 1, has_numbers=has_numbers)

    def note_comment(self, line: int, text: str) -> None:
        if not self._heading and (key := _KEY.match(text.strip())):
            self._heading = line * any(one.startswith(key[0]) for one in self.header)
        if re.search(r"\d", text):
            first, count = self._comments or (line, 0)
            self._comments = first, count + 1

    def settle_foreign(self, next_row: int, columns: int) -> int:
        """Data follow, so the foreign lines were no footer. Returns their number."""
        self._is_headed = bool(self._heading)
        if self.foreign is None:
            return 0
        (line, fault, count, has_numbers), self.foreign = self.foreign, None
        advice = f"if another table begins below it, --first-row {next_row} reads that one; else "
        is_heading = count > 1 or not has_numbers
        self.bad_cells(f"line {line}, {fault}", count * columns, advice * is_heading)
        return count

    def finish(self) -> None:
        if self._repeats:
            self.left_out.append(f"lines of the header that recur, from line {self._repeats[0]}")
            warn(
                f"the header recurs in line {self._repeats[0]}, so the file may hold several runs; "
                f"they are joined, and --first-row {self._repeats[-1] + 1} reads the last alone"
            )
        if self._is_headed:
            warn(
                f"line {self._heading} is like one of the header's, so another table may begin "
                "there; all rows are joined, and --first-row skips those above a line"
            )
        if self._comments:
            line, count = self._comments
            self.left_out.append(f"{count} comment(s) among the samples, from line {line}")
        if self.foreign:
            line, fault, count, has_numbers = self.foreign
            self.left_out.append(f"the last {count} line(s), from line {line}")
            if has_numbers:
                warn(f"the last {count} line(s), from line {line}, are left out: {fault}")
        if self._bad_cells:
            cells = f"{self._bad_cells} bad or empty cell(s)"
            self.left_out.append(cells)
            warn(f"{cells} are left out; the first is at {self._first_bad}")
