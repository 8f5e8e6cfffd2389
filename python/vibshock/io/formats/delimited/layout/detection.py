"""Finds a table among the first lines of a file: its dialect, its columns and its first row."""

import re
from collections import Counter
from typing import NamedTuple

from vibshock._base.errors import RecordingError
from vibshock._base.read_options import ReadOptions
from vibshock.io._guard import NoSignal, NotARecording
from vibshock.io._limits import MAX_CHANNELS
from vibshock.io.formats.delimited.layout.dialects import (
    find_dialect,
    has_decimal_commas,
    sampled_rows,
)
from vibshock.io.formats.delimited.layout.first_row import find_first_row
from vibshock.io.formats.delimited.layout.time_column import find_stamps
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, STAMP, TEXT, Dialect

LINES_SEARCHED = 2000
_ALMOST_A_NUMBER = re.compile(
    r"[-+(\[]{0,2}\d[\d., ]{0,30}(?<!\.\d\d\.\d\d)(?<!\.\d\d\.\d{4}) ?[^\d\s]{0,6}"
    r"|.*(?:-> |[^\W\d][:=] ?)[-+]?\d+\.\d+"  # after a label
    r"|.*\d[;\t][-+]?\d.*"  # cells that another separator would have split
)
_FRACTION = re.compile(r"(?<![\w.:])\d+\.\d++(?![.:]\w)")  # but no date, version or file name
_ROWS_GLANCED_AT = 40


class Layout(NamedTuple):
    dialect: Dialect
    kinds: str  # of each column; those of TEXT are passed over
    first_row: int  # the number of lines above the data
    is_ragged: bool = False  # whether rows may go on after the last column
    misfit: float = 0.0  # the share of lines with numbers that are no rows of this table
    has_fractions: bool = False  # whether the first row shows the decimal mark


def find_layout(lines: list[str], options: ReadOptions) -> Layout:
    start = lines_passed(options)
    dialect = find_dialect(lines[start:], options)
    is_given = options.first_row is not None
    layout = dialect and _layout(dialect, lines, start, is_given=is_given)
    if layout is None or not layout.kinds.strip(TEXT):
        if start or options.separator:
            raise NoSignal(
                f"expected rows of numbers from line {start + 1} on, found none: check "
                "--separator, --decimal, --header-row, --unit-row and --first-row"
            )
        raise NotARecording(
            f"expected a known format, or rows of numbers within {LINES_SEARCHED} lines of text; "
            "--separator, --encoding and --first-row say where they are"
        )
    is_open = options.decimal is None and options.separator is None
    is_pair = is_open and layout.dialect == Dialect(",") and len(layout.kinds) == 2
    if is_pair and has_decimal_commas(lines[: layout.first_row], lines[layout.first_row :]):
        return find_layout(lines, options._replace(separator=";", decimal=","))
    header, body = lines[: layout.first_row], lines[layout.first_row :]
    if stamps := find_stamps(layout.dialect, layout.kinds, header, body, options):
        layout = _layout(layout.dialect._replace(stamps=stamps), lines, start, is_given=is_given)
    if len(layout.kinds) - 1 > MAX_CHANNELS and not options.wrapped:
        raise RecordingError(
            f"expected at most {MAX_CHANNELS} channels, got {len(layout.kinds)}; if the lines "
            "hold one signal, give --wrapped"
        )
    return layout


def lines_passed(options: ReadOptions) -> int:
    """How many lines the options put above the data."""
    return max((options.first_row or 1) - 1, options.header_row or 0, options.unit_row or 0)


def almost_numbers(layout: Layout, lines: list[str]) -> dict[int, str]:
    """For text columns that look as if they were meant as numbers, a cell that is none."""
    if TEXT not in layout.kinds:
        return {}
    dialect, found = layout.dialect, {}
    rows = [dialect.split(line) for line in lines[layout.first_row :][:_ROWS_GLANCED_AT]]
    for index in (index for index, kind in enumerate(layout.kinds) if kind == TEXT):
        cells = [row[index] for row in rows if row[index:] and row[index]]
        texts = [cell for cell in cells if dialect.kind(cell) == TEXT]
        is_mixed = 3 * (len(cells) - len(texts)) > len(rows) and index >= settings_beside(layout)
        is_zone = dialect.stamps and index == dialect.stamps.last + 1 and len(set(texts)) == 1
        is_full = 2 * len(texts) > len(rows) and not is_zone
        fractions = [*filter(_FRACTION.search, texts)]
        varies = len(set(fractions)) > min(len(texts) / 2, 3) and len(fractions) > 0.9 * len(texts)
        if texts and (is_mixed or (is_full and (varies or _ALMOST_A_NUMBER.fullmatch(texts[0])))):
            found[index] = (fractions if varies else texts)[0]
    return found


def settings_beside(layout: Layout) -> int:
    """How many columns on the left may hold settings, as oscilloscopes write them."""
    count = len(layout.kinds) - len(layout.kinds.lstrip(TEXT))
    return count if count > 1 else 0


def _layout(dialect: Dialect, lines: list[str], start: int, *, is_given: bool) -> Layout:
    rows = sampled_rows(dialect, lines[start:])
    # The later rows have the say, since settings above the data may hold numbers too.
    rows = rows[len(rows) // 3 :]
    widths = Counter(map(len, rows))
    width, count = widths.most_common(1)[0]
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    usual = "".join(
        max((NUMBER, STAMP, TEXT), key=column.count) if set(column) != {EMPTY} else EMPTY
        for column in columns
    )
    if is_given:
        first = next(number for number in range(start, len(lines)) if lines[number].strip())
    else:
        first = start + find_first_row(dialect, lines[start:], usual, start)
    opening = dialect.kinds(lines[first]).ljust(width, EMPTY)
    # A column that has ended by the later rows is told by the first.
    kinds = "".join(
        (TEXT if kind == TEXT else NUMBER) if own == EMPTY else own
        for own, kind in zip(usual, opening, strict=False)
    )
    if TEXT in {kind for own, kind in zip(usual, opening, strict=False) if own == EMPTY}:
        # Settings beside the data, as oscilloscopes write, stand to the left of it.
        last = len(usual) - len(usual.lstrip(EMPTY)) or len(usual)
        kinds = usual[:last].replace(EMPTY, TEXT) + kinds[last:]
    misfit = 1 - count / len(rows) if len(rows) > 8 else 0.0
    has_fractions = any(dialect.decimal in cell for cell in dialect.split(lines[first])[1:])
    return Layout(dialect, kinds, first, misfit=misfit, has_fractions=has_fractions)
