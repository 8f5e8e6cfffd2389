"""Keeps account of the lines and cells of a table that give no samples."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from vibshock._base.errors import RecordingError, warn
from vibshock.io.formats.delimited.text.cells import NUMBER, TEXT, Dialect

_OMIT = '--nan-policy omit (nan_policy="omit") leaves it out'
_MISFIT = (
    "too many lines differ from the rest for them to be left out, so check --separator, --decimal, "
    "--first-row and --wrapped"
)
_STRAY_MARKS = 3  # more cells with the other decimal mark are samples, not garbled ones
_STRAY_FORMS = 20  # likewise for other cells or lines with digits, and one more in ten lines
_KEY = re.compile(r"\W+[^\W\d][\w ]{0,30}[:=]")
_LIKE_DATA = re.compile(r"\d[.,]\d")


class Foreign(NamedTuple):
    """A run of lines that are no rows."""

    line: int
    fault: str
    lines: int
    has_numbers: bool
    has_names: bool = False
    rows: int = 0  # those that stand in the place of a sample, unlike a status line


class Faults:
    """Bad cells are errors, or with `omit` a warning. `left_out` lists what is no fault.

    With `is_misfit` the layout is likelier wrong than the lines, and to omit many would hide that.
    """

    def __init__(
        self, *, omit: bool, is_misfit: bool = False, header: Collection[str] = ()
    ) -> None:
        self.omit = omit
        self.foreign: Foreign | None = None
        self.left_out: list[str] = []
        self._header = {*map(_shape, header)}  # a logger writes it again at each start
        self._repeats: list[int] = []
        self._heading = 0  # the first comment among the samples that is like one of the header's
        self._is_headed = False  # whether samples follow that
        self._advice = _MISFIT if is_misfit else _OMIT
        self._first_bad, self._bad_cells = "", 0
        self._other_marks = self._other_forms = self._lost_rows = 0
        self.has_ended = False  # whether another table has begun, whose rows are left out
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
        message = f"line {line}, column {index + 1}: expected a finite number, got {cell[:40]!r}"
        self._other_marks += is_other
        if is_other and (not self.omit or self._other_marks > _STRAY_MARKS):
            raise RecordingError(
                f"{message}, and {dialect.decimal!r} is the decimal mark elsewhere (--decimal); "
                "export the file with one decimal mark and no thousands separators"
            )
        self._other_forms += bool(re.match(r"[^#]*\d[^#]*$", cell))  # but Windows' "1.#INF"
        if self._other_forms > _STRAY_FORMS + line / 10:
            raise RecordingError(
                f"{message}, and so many numbers have such a form that leaving them out would "
                "distort the signal; export the file with plain numbers"
            )
        self.bad_cells(message, 1)
        return math.nan

    def note_foreign(
        self, line: int, fault: str, kinds: str, text: str = "", width: int = 1
    ) -> None:
        """Such lines are a fault only if data follow them. Otherwise they are a footer."""
        if _shape(text) in self._header:
            self._repeats = [*self._repeats[:1], line]
            return
        first = self.foreign or Foreign(line, fault, 0, False)
        begins_as_data = text.lstrip(' \t"+-.')[:1].isdigit() and bool(_LIKE_DATA.search(text))
        has_numbers = first.has_numbers or NUMBER in kinds or begins_as_data
        is_row = begins_as_data or kinds.startswith(NUMBER) or width in (1, len(kinds))
        names = re.findall(r"[^\W\d]\w*", text)
        has_names = kinds == TEXT * width and 1 < width <= len(set(names)) and any(self._header)
        self.foreign = first._replace(
            lines=first.lines + 1,
            has_numbers=has_numbers,
            has_names=first.has_names or has_names,
            rows=first.rows + is_row,
        )

    def note_comment(self, line: int, text: str) -> None:
        if not self._heading and (key := _KEY.match(_shape(text))):
            self._heading = line * any(one.startswith(key[0]) for one in self._header)
        if re.search(r"\d", text):
            first, count = self._comments or (line, 0)
            self._comments = first, count + 1

    def settle_foreign(self, next_row: int, columns: int) -> int:
        """Data follow, so the foreign lines were no footer. Returns the rows that are lost."""
        self._is_headed = bool(self._heading)
        if self.foreign is None or self.has_ended:
            self.foreign = None
            return 0
        (line, fault, count, has_numbers, has_names, rows), self.foreign = self.foreign, None
        if has_names and self.omit:
            self.has_ended = True
            self.left_out.append(f"another table, from line {line}")
            warn(
                f"left out: {self.left_out[-1]}; --first-row {next_row} reads that one", "left_out"
            )
            return 0
        self._lost_rows += rows * has_numbers
        if self._advice == _MISFIT and self._lost_rows > _STRAY_FORMS + line / 10:
            raise RecordingError(f"line {line}, {fault}; {_MISFIT}")
        advice = f"if another table begins below it, --first-row {next_row} reads that one; else "
        is_heading = count > 1 or not has_numbers
        self.bad_cells(f"line {line}, {fault}", count * columns, advice * is_heading)
        return rows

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
            line, fault, count, has_numbers, *_ = self.foreign
            self.left_out.append(f"the last {count} line(s), from line {line}")
            if has_numbers:
                warn(
                    f"the last {count} line(s), from line {line}, are left out: {fault}",
                    "incomplete",
                )
        if self._bad_cells:
            cells = f"{self._bad_cells} bad or empty cell(s)"
            self.left_out.append(cells)
            warn(f"{cells} are left out; the first is at {self._first_bad}", "left_out")


def _shape(line: str) -> str:
    """A line of a header, whatever date or time it holds."""
    return re.sub(r"\d+(?:[-./:]\d+){2,}", "0", line.strip())
