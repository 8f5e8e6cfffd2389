"""Finds a table among the first lines of a file: its dialect, its columns and its first row."""

import re
from collections import Counter
from typing import NamedTuple

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._guard import NotARecording
from vibshock.io._limits import MAX_CHANNELS
from vibshock.io.formats.delimited.cells import EMPTY, NUMBER, STAMP, TEXT, Dialect
from vibshock.io.formats.delimited.dialects import find_dialect, has_decimal_commas, sampled_rows
from vibshock.io.meaning.facts import names_a_rate

LINES_SEARCHED = 2000
_ALMOST_A_NUMBER = re.compile(
    r"[-+(\[]{0,2}\d[\d., ]{0,30}(?<!\.\d\d\.\d\d)(?<!\.\d\d\.\d{4}) ?[^\d\s]{0,6}"
    r"|.*(?:-> |[^\W\d][:=] ?)[-+]?\d+\.\d+"  # after a label
    r"|.*\d[;\t][-+]?\d.*"  # cells that another separator would have parted
)
_ROWS_GLANCED_AT = 40
_VALUES = (NUMBER, STAMP)


class Layout(NamedTuple):
    dialect: Dialect
    kinds: str  # of each column; those of TEXT are passed over
    first_row: int  # the number of lines above the data
    is_ragged: bool = False  # whether rows may go on after the last column
    misfit: float = 0.0  # the share of lines with numbers that are no rows of this table


def find_layout(lines: list[str], options: ReadOptions) -> Layout:
    start = lines_passed(options)
    dialect = find_dialect(lines[start:], options)
    layout = dialect and _layout(dialect, lines, start, is_given=options.first_row is not None)
    if layout is None or not layout.kinds.strip(TEXT):
        if start or options.separator:
            raise RecordingError(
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
        if texts and (
            is_mixed or (2 * len(texts) > len(rows) and _ALMOST_A_NUMBER.fullmatch(texts[0]))
        ):
            found[index] = texts[0]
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
    first = start if is_given else start + _first_row(dialect, lines[start:], usual, start)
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
    return Layout(dialect, kinds, first, misfit=1 - count / len(rows) if len(rows) > 8 else 0.0)


def _first_row(dialect: Dialect, lines: list[str], usual: str, above: int) -> int:
    filled = len(usual.rstrip(EMPTY))

    def fits(line: str) -> list[bool]:
        """For each column of values, whether the line has one there."""
        kinds = dialect.kinds(line)
        if dialect.is_comment(line) or len(kinds) < filled or kinds[len(usual) :].strip(EMPTY):
            return [False]
        if kinds[:1] == TEXT and usual.startswith(EMPTY + NUMBER):  # a column for the header's keys
            return [False]
        return [kind == own for kind, own in zip(kinds, usual, strict=False) if own in _VALUES]

    def may_be_row(line: str) -> bool:
        found = fits(line)
        # Between blanks, any sentence that begins with a number has its first cell right.
        return any(found[:1]) and (dialect.delimiter is not None or 2 * sum(found) >= len(found))

    first = next((n for n, line in enumerate(lines) if all(fits(line))), None)
    if first is None:
        first = next((n for n, line in enumerate(lines) if may_be_row(line)), 0)
    # A bad cell in the first rows must be reported, not taken for a header.
    while first > 0 and (
        may_be_row(lines[first - 1]) or _is_stray_row(dialect, lines[:first], len(usual))
    ):
        first -= 1
    if first > 0 and _is_spoilt_row(dialect, lines[first - 1], usual):
        if first > 1 and dialect.kinds(lines[first - 2]).rstrip(EMPTY) == TEXT * filled:
            first -= 1  # it lies below the names
        elif first == 1 or dialect.kinds(lines[first - 2]) != TEXT + usual[1:]:  # as settings are
            warn(
                f"line {above + first} is taken as a header, although it holds numbers; "
                "--first-row says where the samples begin"
            )
    first += _counts_columns(dialect, lines[first : first + 2])
    first += 2 * _are_start_and_rate(dialect, lines[first : first + 3])
    if usual.count(NUMBER) + usual.count(STAMP) > 1:  # oscilloscopes begin with times alone
        timed = (dialect.kinds(line).rstrip(EMPTY) in _VALUES for line in lines[first:])
        first += next((count for count, alone in enumerate(timed) if not alone), 0)
    return first


def _is_stray_row(dialect: Dialect, above: list[str], width: int) -> bool:
    """Whether the last line is only numbers, and not the values of settings named above it."""
    kinds = dialect.kinds(above[-1])
    names = dialect.split(above[-2]) if len(above) > 1 else []
    are_settings = len(names) == len(kinds) != width and any(map(names_a_rate, names))
    return len(kinds) > 1 and set(kinds) - {EMPTY} == {NUMBER} and not are_settings


def _is_spoilt_row(dialect: Dialect, line: str, usual: str) -> bool:
    """Whether only its first cell keeps a line from being data, and it is no known setting."""
    cells, kinds = dialect.split(line), dialect.kinds(line)
    if dialect.is_comment(line) or len(kinds) < 2 or kinds[1:] != usual[1:] or NUMBER not in kinds:
        return False
    has_fraction = any(dialect.decimal in cell for cell in cells[1:])
    return has_fraction and not names_a_rate(cells[0]) and not cells[0].endswith((":", "="))


def _are_start_and_rate(dialect: Dialect, lines: list[str]) -> bool:
    """Whether a Unix time and then a whole number stand over every column, above small values."""
    if len(lines) < 3 or any(set(dialect.kinds(line)) != {NUMBER} for line in lines):
        return False
    start, rate, values = ({abs(dialect.number(c)) for c in dialect.split(line)} for line in lines)
    is_start = len(start) == 1 and 1e9 < max(start) < 2.5e9
    return is_start and len(rate) == 1 and max(rate).is_integer() and max(rate | values) < 1e5


def _counts_columns(dialect: Dialect, lines: list[str]) -> bool:
    """Whether the first line is "0,1,2" above fractions, as pandas names unnamed columns.

    So is one with no time and each column's number of samples.
    """
    if len(lines) < 2 or not all(line.strip() for line in lines):
        return False
    names, values = dialect.split(lines[0]), dialect.split(lines[1])
    skip = int(names[:1] == [""])
    counted = names[skip:] == [str(n) for n in range(len(names) - skip)] and len(names) > 1
    counted |= bool(
        skip and values[0] and len(set(filter(None, names))) == 1 and names[1].isdigit()
    )
    return counted and all(dialect.decimal in value for value in values[skip:] if value)
