"""Single cells: how a line falls into them, and what each holds."""

import csv
import re
from typing import NamedTuple

from vibshock.io._delimited._clock import STAMP_PATTERN

# The kinds of cell, as letters so that a line is a string of them.
NUMBER, STAMP, EMPTY, TEXT = "n", "s", "-", "x"

_NUMBER = r"(?i)[+-]?(?:(?:\d+(?:{0})?|{1})(?:e[+-]?\d+)?|nan|inf|infinity)"
_NUMBERS = {
    ".": re.compile(_NUMBER.format(r"\.\d*", r"\.\d+"), re.ASCII),
    ",": re.compile(_NUMBER.format(r",\d+", r",\d+"), re.ASCII),
}
_SPREADSHEET_ERROR = re.compile(r'"?#(?:N/A|NAME\?|[A-Z/0]{3,8}!)')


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
        return STAMP if STAMP_PATTERN.fullmatch(cell) else TEXT

    def kinds(self, line: str) -> str:
        return "".join(map(self.kind, self.split(line)))

    def is_comment(self, line: str) -> bool:
        start = line.lstrip(' \t"')[:1]
        if start == ";" == self.delimiter:  # unless it only ends an empty first cell
            return self.kinds(line).strip(EMPTY)[:1] == TEXT
        return start in ("#", "%", ";") and not _SPREADSHEET_ERROR.match(line)
