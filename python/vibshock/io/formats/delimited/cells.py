"""Single cells: how a line falls into them, and what each holds."""

import csv
import functools
import re
from typing import NamedTuple

from vibshock.io.formats.delimited.clock import STAMP_PATTERN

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

    def ungrouped(self, text: str) -> str:
        """A cell without thousands separators, or whole lines unless commas part their cells."""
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

    def kinds(self, line: str) -> str:
        return "".join(map(self.kind, self.split(line)))

    def is_comment(self, line: str) -> bool:
        start = line.lstrip(' \t"')[:1]
        if start == ";" == self.delimiter:  # unless it only ends an empty first cell
            return self.kinds(line).strip(EMPTY)[:1] == TEXT
        return start in ("#", "%", ";") and not _SPREADSHEET_ERROR.match(line)


@functools.cache
def _grouped_digits(dialect: Dialect) -> re.Pattern[str]:
    """Digits in threes count only ahead of a decimal mark, since "1.234" alone could be either."""
    marks = ("," if dialect.decimal == "." else ".") + (" " if dialect.delimiter else "")
    groups = rf"(?:[{marks}'\xa0\u202f]\d{{3}})+"
    return re.compile(rf"(?<![\d.,:])[1-9]\d{{0,2}}{groups}(?=[{dialect.decimal}]\d)", re.ASCII)
