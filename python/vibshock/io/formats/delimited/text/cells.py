"""Single cells: how a line falls into them, and what each holds."""

import csv
import functools
import re
from typing import NamedTuple

from vibshock.io.formats.delimited.text.stamps import STAMP_PATTERN, Stamps

# The kinds of cell, as letters so that a line is a string of them.
NUMBER, STAMP, EMPTY, TEXT = "n", "s", "-", "x"

_NUMBER = r"(?i)[+-]?(?:(?:\d+(?:{0})?|{1})(?:e[+-]?\d+|d[+-]\d+)?|nan|inf|infinity)"
_NUMBERS = {
    ".": re.compile(_NUMBER.format(r"\.\d*", r"\.\d+"), re.ASCII),
    ",": re.compile(_NUMBER.format(r",\d+", r",\d+"), re.ASCII),
}
_TOUCH = re.compile(r"[\d.][-+][\d.]|\.\d+(?:[eEdD][-+]\d+)?\.")
_SPREADSHEET_ERROR = re.compile(r'"?#(?:N/A|NAME\?|[A-Z/0]{3,8}!)')


class Dialect(NamedTuple):
    delimiter: str | None  # None for runs of blanks
    decimal: str = "."
    stamps: Stamps | None = None

    def split(self, line: str) -> list[str]:
        """The cells, without quotes and surrounding blanks."""
        if '"' not in line:
            if self.delimiter is None:
                return _parted(line) if _TOUCH.search(line) else line.split()
            return [cell.strip() for cell in line.split(self.delimiter)]
        line = line if self.delimiter else line.strip().replace("\t", " ")
        try:
            (cells,) = csv.reader([line], delimiter=self.delimiter or " ", skipinitialspace=True)
        except csv.Error:
            return [line]
        return [cell.strip() for cell in cells]

    def ungrouped(self, text: str) -> str:
        """A cell without thousands separators, or whole lines unless commas are the separator."""
        return _grouped_digits(self).sub(lambda digits: re.sub(r"\D", "", digits[0]), text)

    def kind(self, cell: str) -> str:
        if not cell:
            return EMPTY
        if len(cell) > 400:
            return TEXT
        is_number = _NUMBERS[self.decimal].fullmatch
        if is_number(cell):
            return NUMBER
        if _grouped_digits(self).match(cell.lstrip("+-")) and is_number(self.ungrouped(cell)):
            return NUMBER
        return STAMP if STAMP_PATTERN.fullmatch(cell) else TEXT

    def stamp_in(self, cells: list[str], stamps: Stamps) -> str:
        return (self.delimiter or " ").join(cells[stamps.first : stamps.last + 1])

    def kinds(self, line: str) -> str:
        if (stamps := self.stamps) and len(cells := self.split(line)) > stamps.last:
            kinds, stamp = [*map(self.kind, cells)], self.stamp_in(cells, stamps)
            if len(stamp) < 100 and stamps.pattern.fullmatch(stamp):
                kinds[stamps.first : stamps.last + 1] = TEXT * (stamps.last - stamps.first) + STAMP
            return "".join(kinds)
        if self.is_plain(line):
            return NUMBER * (
                line.count(self.delimiter) + 1 if self.delimiter else len(line.split())
            )
        return "".join(map(self.kind, self.split(line)))

    def is_plain(self, line: str) -> bool:
        """Whether a line is nothing but numbers in the most common forms."""
        return _plain_row(self).fullmatch(line) is not None

    def number(self, cell: str) -> float:
        return float(re.sub("[dD]", "e", self.ungrouped(cell).replace(",", ".")))

    def is_comment(self, line: str) -> bool:
        start = line.lstrip(' \t"')[:1]
        if start == ";" == self.delimiter:  # unless it only ends an empty first cell
            return self.kinds(line).strip(EMPTY)[:1] == TEXT
        if start in ("#", "%", ";"):
            return start != self.delimiter and not _SPREADSHEET_ERROR.match(line)
        return line.startswith("//")


def without_brackets(unit: str) -> str:
    """Those around it, but not those in "m/(s^2)"."""
    return unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit


def _parted(line: str) -> list[str]:
    """In fixed-width text, a number that fills its field touches the one before it."""
    cells: list[str] = []
    for word in line.split():
        parts = re.split(r"(?<=[\d.])(?=[-+])", word)
        if last := re.search(r"\.(\d{3,})((?:[eEdD][-+]\d\d)?)$", word):
            exponent = r"[eEdD][-+]\d\d" if last[2] else ""
            alike = re.findall(rf"[-+]?\d+\.\d{{{len(last[1])}}}{exponent}", word)
            parts = alike if "".join(alike) == word else parts
        are_fractions = all("." in part and _NUMBERS["."].fullmatch(part) for part in parts)
        are_whole = re.fullmatch(r"-?\d+(?:-[1-9]\d{2,})+", word)  # unlike a date
        cells += parts if are_fractions or are_whole else [word]
    return cells


@functools.cache
def _plain_row(dialect: Dialect) -> re.Pattern[str]:
    if dialect.delimiter == dialect.decimal:
        return re.compile("(?!)")
    number = rf"[-+]?\d{{1,30}}+(?:[{dialect.decimal}]\d{{1,30}}+)?(?:[eE][-+]?\d{{1,4}}+)?"
    between = re.escape(dialect.delimiter) + " *" if dialect.delimiter else r"[ \t]+"
    return re.compile(rf" *{number}(?:{between}{number})*+ *", re.ASCII)


@functools.cache
def _grouped_digits(dialect: Dialect) -> re.Pattern[str]:
    """Digits in threes count only ahead of a decimal mark, since "1.234" alone could be either."""
    marks = ("," if dialect.decimal == "." else ".") + (" " if dialect.delimiter else "")
    groups = rf"(?:[{marks}'\xa0\u202f]\d{{3}})+"
    return re.compile(rf"(?<![\d.,:])[1-9]\d{{0,2}}{groups}(?=[{dialect.decimal}]\d)", re.ASCII)


def is_cut(line: str, above: list[str], dialect: Dialect) -> bool:
    """It has too few cells, a last one that is no value, or fewer digits than all above it."""
    cells, before = dialect.split(line), [dialect.split(one) for one in above]
    is_row = dialect.kinds(line).startswith((NUMBER, STAMP)) or line == "-"
    is_row |= dialect.stamps is not None and bool(re.match(r"\W{0,2}\d", line))
    if not (is_row and before and before[-1]):
        return False
    last = before[-1]
    if len(cells) != len(last):
        return len(cells) < len(last) and any(last[len(cells) :])
    if dialect.kind(cells[-1]) != dialect.kind(last[-1]):
        return bool(last[-1]) and dialect.kind(last[-1]) != TEXT
    lengths = {len(row[-1].partition(dialect.decimal)[2]) for row in before if row}
    own = len(cells[-1].partition(dialect.decimal)[2])
    is_fixed = len(lengths) == 1 and len(before) >= 5
    return dialect.kind(cells[-1]) == NUMBER and own < min(lengths) - (0 if is_fixed else 4)
