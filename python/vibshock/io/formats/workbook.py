"""Workbooks (xlsx, xlsb, xls and ods), whose sheets are read as text is."""

import datetime
import itertools
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from vibshock._base.errors import RecordingError, collected, require, warn
from vibshock._base.progress import report_opening
from vibshock._base.read_options import ReadOptions
from vibshock._base.wording import named
from vibshock.io._guard import NotARecording, TemporaryFileError
from vibshock.io._names import find_name
from vibshock.io._table import Contents
from vibshock.io.formats.delimited.head import Head
from vibshock.io.formats.delimited.table import Text, read_table
from vibshock.io.formats.delimited.text.lines import Blocks

_CELLS_PER_BLOCK = 100_000
_ROWS_JUDGED = 100
_PLAIN = str.maketrans('\t\r\n"', "   '")


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    calamine = require("python_calamine", extra="workbooks", purpose="reading workbooks")
    with path.open("rb") as file, _explaining(calamine):  # by its path it would trust the suffix
        book = calamine.CalamineWorkbook.from_filelike(file)
        names = list(book.sheet_names)
        if options.sheet is not None:
            try:
                name = names[find_name(options.sheet, names, "no sheet")]
            except ValueError as error:
                raise RecordingError(str(error)) from None
            return _read_sheet(book.get_sheet_by_name(name), options, resources)
        sheets = [
            one for one in book.sheets_metadata if one.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        sheets.sort(key=lambda one: one.visible != calamine.SheetVisibleEnum.Visible)
        return _read_likeliest([book.get_sheet_by_name(s.name) for s in sheets], options, resources)


def first_sheet_as_text(path: Path) -> str:
    """Of those that hold anything, with tabs between the cells."""
    calamine = require("python_calamine", extra="workbooks", purpose="reading workbooks")
    with path.open("rb") as file, _explaining(calamine):
        book = calamine.CalamineWorkbook.from_filelike(file)
        texts = (b"".join(_blocks(book.get_sheet_by_name(name))) for name in book.sheet_names)
        return next(filter(None, texts), b"").decode()


@contextmanager
def _explaining(calamine: Any) -> Iterator[None]:
    try:
        yield
    except calamine.PasswordError:
        raise RecordingError("the workbook has a password: save a copy without one") from None
    except calamine.CalamineError as error:
        if "detect file format" not in str(error):
            raise
        raise NotARecording("expected a workbook, got another document or a damaged one") from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # the library's own failure is no Exception
            raise
        raise ValueError(str(error)) from None


def _read_likeliest(sheets: list[Any], options: ReadOptions, resources: ExitStack) -> Contents:
    """The first table that is not dwarfed by another, as settings and summaries are."""
    tables = [sheet for sheet in sheets if _holds_a_table(sheet, options)]
    if not tables:
        listed = ", ".join(repr(sheet.name) for sheet in sheets[:10])
        raise NotARecording(f"expected rows of numbers, found none in the sheets {listed}")
    chosen = next(s for s in tables if 10 * s.height > max(other.height for other in tables))
    try:
        contents = _read_sheet(chosen, options, resources)
    except TemporaryFileError:
        raise
    except RecordingError as error:
        hint = "; --sheet chooses another" * (len(tables) > 1)
        raise RecordingError(f"sheet {chosen.name!r}: {error}{hint}") from None
    contents.left_out += [f"sheet {s.name!r}" for s in sheets if s is not chosen and s.height]
    # An export that reaches the limit of rows goes on in a sheet that may be short.
    pattern = _pattern(
        chosen.to_python(False, int(contents.detected.get("first_row", 1)))[-1], chosen
    )
    rivals = [s for s in tables if 10 * s.height > chosen.height]
    if others := [
        s.name for s in sheets if s is not chosen and (s in rivals or _is_like(s, pattern))
    ]:
        warn(f"sheet {chosen.name!r} is read, but not {named(others)}; --sheet chooses", "left_out")
    return contents


def _pattern(row: list[Any], sheet: Any) -> list[bool]:
    """Which cells hold text."""
    return [isinstance(cell, str) and bool(cell) for cell in row[-sheet.width :]]


def _is_like(sheet: Any, pattern: list[bool]) -> bool:
    rows = sheet.to_python(nrows=_ROWS_JUDGED) if sheet.width == len(pattern) else []
    return 2 * sum(_pattern(row, sheet) == pattern for row in rows) >= len(rows) > 0


def _holds_a_table(sheet: Any, options: ReadOptions) -> bool:
    with closing(_blocks(sheet)) as blocks, collected():
        try:
            Head(blocks, options, _separator(sheet))
        except RecordingError:
            return False
    return True


def _read_sheet(sheet: Any, options: ReadOptions, resources: ExitStack) -> Contents:
    gaps: dict[int, int] = {}
    text = Text("workbook", partial(_blocks, sheet, gaps), _separator(sheet))
    try:
        contents = read_table(text, options, resources)
    except RecordingError as error:
        error.args = (str(error).replace("cell is empty", "cell is empty or an error like #N/A"),)
        raise
    first_row = int(contents.detected.get("first_row", 1))
    if within := {row: count for row, count in gaps.items() if row > first_row}:
        warn(
            f"{sum(within.values())} row(s) among the samples, from row {min(within)}, are empty "
            "or hold only errors such as #N/A; they are left out, and the others count as evenly "
            "spaced",
            "incomplete",
        )
    if text.separator:
        del contents.detected["separator"]
    contents.detected = {"sheet": sheet.name, **contents.detected}
    return contents


def _separator(sheet: Any) -> str | None:
    """A single column may be delimited text that was never split into cells."""
    return "\t" if sheet.width > 1 else None


def _blocks(sheet: Any, gaps: dict[int, int] | None = None) -> Blocks:
    """Lines with the numbers of the rows. Every number is read back exactly.

    calamine gives an error as an empty cell. So `gaps` gets the first row and the length of each
    run of empty rows between two of one pattern.
    """
    if sheet.start is None:
        return
    rows, done = iter(sheet.iter_rows()), 0
    last, above = 0, list[Any]()  # the last row that held anything
    while some := list(itertools.islice(rows, _CELLS_PER_BLOCK // sheet.width + 1)):
        lines = ["\t".join(map(_text, row[-sheet.width :])) for row in some]
        for number, (row, line) in enumerate(zip(some, lines, strict=True), done + 1):
            if len(line) >= sheet.width and gaps is not None:
                if 0 < last < number - 1 and _pattern(row, sheet) == _pattern(above, sheet):
                    gaps[last + 1] = number - last - 1
                last, above = number, row
        yield "".join(f"{line}\n" for line in lines).encode(errors="replace")
        done += len(some)
        report_opening(done, sheet.total_height + 1)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if type(cell) is datetime.date:  # a stamp at midnight comes as a date
        return f"{cell} 00:00:00"
    return str(cell).translate(_PLAIN)
