"""Finds a table among the first lines of a file: its dialect, its columns and its first row."""

import re
from collections import Counter
from typing import NamedTuple

from vibshock._base.errors import warn
from vibshock.io._guard import NotARecording
from vibshock.io._limits import check_channel_count
from vibshock.io.formats.delimited.cells import EMPTY, NUMBER, STAMP, TEXT, Dialect
from vibshock.io.meaning.facts import names_a_rate

LINES_SEARCHED = 2000
_CELLS_JUDGED = 600  # per dialect, which keeps small files quick
_ALMOST_A_NUMBER = re.compile(
    r"[-+]?\d[\d., ]{0,30}(?<!\.\d\d\.\d\d)(?<!\.\d\d\.\d{4}) ?[^\d\s]{0,6}"
    r"|.*\d[;\t][-+]?\d.*"  # cells that another separator would have parted
)
_VALUES = (NUMBER, STAMP)


class Layout(NamedTuple):
    dialect: Dialect
    kinds: str  # of each column; those of TEXT are passed over
    first_row: int  # the number of lines above the data


def find_layout(lines: list[str], decimal: str | None) -> Layout:
    text = "".join(lines)
    dialects = [
        Dialect(delimiter, mark)
        for mark in decimal or ".,"
        for delimiter in (",", ";", "\t", "|", None)
        if delimiter != mark or any('"' in line for line in lines[-3:])
        if delimiter in (",", None) or delimiter in text
    ]
    scores = {dialect: _score(dialect, lines) for dialect in dialects}
    # In a tie, "5 512.3" is two cells rather than one number with a thousands separator.
    filled = _filled(lines) or [""]
    middle = filled[len(filled) // 2]
    dialect = max(scores, key=lambda one: (scores[one], not _has_groups(one, middle)))
    layout = _layout(dialect, lines) if scores[dialect] else None
    if layout is None or not layout.kinds.strip(TEXT):
        raise NotARecording(
            f"expected a known format, or rows of numbers within {LINES_SEARCHED} lines of text"
        )
    if dialect == Dialect(",") and len(layout.kinds) == 2 and decimal is None:
        layout = _pairs_or_decimals(layout, lines)
    return layout


def _filled(lines: list[str]) -> list[str]:
    return [line for line in lines if line.strip() and line[0] not in "#%"]


def _has_groups(dialect: Dialect, line: str) -> bool:
    return any(dialect.ungrouped(cell) != cell for cell in dialect.split(line))


def _rows(dialect: Dialect, lines: list[str]) -> list[str]:
    """The kinds of the cells in some lines that hold a value, from all through the sample."""
    filled = _filled(lines)
    cells = max(len(filled[len(filled) // 2]) // 8, 1) if filled else 1
    chosen = filled[:: max(len(filled) // max(_CELLS_JUDGED // cells, 8), 1)]
    found = (dialect.kinds(line) for line in chosen if not dialect.is_comment(line))
    return [kinds for kinds in found if NUMBER in kinds]


def _score(dialect: Dialect, lines: list[str]) -> float:
    """How much of the text is cells of values, in rows of the most common width."""
    by_width: dict[int, float] = {}
    for kinds in _rows(dialect, lines):
        values = kinds.count(NUMBER) + kinds.count(STAMP)
        width = len(kinds.rstrip(EMPTY))
        by_width[width] = by_width.get(width, 0) + values / (values + kinds.count(TEXT))
    return sum(by_width.values()) + max(by_width.values(), default=0)


def _layout(dialect: Dialect, lines: list[str]) -> Layout:
    rows = _rows(dialect, lines)
    # The later rows have the say, since settings above the data may hold numbers too.
    rows = rows[len(rows) // 3 :]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    check_channel_count(width - 1)
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    usual = "".join(
        max((NUMBER, STAMP, TEXT), key=column.count) if set(column) != {EMPTY} else EMPTY
        for column in columns
    )
    filled = len(usual.rstrip(EMPTY))

    def is_row(line: str, *, strictly: bool) -> bool:
        kinds = dialect.kinds(line)
        if dialect.is_comment(line) or len(kinds) < filled or kinds[width:].strip(EMPTY):
            return False
        wanted = [kind == own for kind, own in zip(kinds, usual, strict=False) if own in _VALUES]
        return all(wanted) if strictly else any(wanted[:1])

    first = next((n for n, line in enumerate(lines) if is_row(line, strictly=True)), None)
    if first is None:
        first = next((n for n, line in enumerate(lines) if is_row(line, strictly=False)), 0)
    # A bad cell in the first rows must be reported, not taken for a header.
    while first > 0 and (
        is_row(lines[first - 1], strictly=False) or _only_numbers(dialect, lines[first - 1])
    ):
        first -= 1
    if first > 0 and _is_spoilt_row(dialect, lines[first - 1], usual):
        if first > 1 and dialect.kinds(lines[first - 2]).rstrip(EMPTY) == TEXT * filled:
            first -= 1  # it lies below the names
        else:
            warn(f"line {first} is taken as a header, although it holds numbers")
    if _counts_columns(dialect, lines[first : first + 2]):
        first += 1
    opening = dialect.kinds(lines[first]).ljust(width, EMPTY)
    for number, cell in enumerate(dialect.split(lines[first]), 1):
        if usual[number - 1 : number] == TEXT and _ALMOST_A_NUMBER.fullmatch(cell):
            warn(f"column {number} is passed over as text: expected plain numbers, got {cell!r}")
    # A column that has ended by the later rows is told by the first.
    kinds = "".join(
        (TEXT if start == TEXT else NUMBER) if own == EMPTY else own
        for own, start in zip(usual, opening, strict=False)
    )
    if TEXT in {start for own, start in zip(usual, opening, strict=False) if own == EMPTY}:
        kinds = usual.replace(EMPTY, TEXT)  # settings beside the data, as oscilloscopes write
    return Layout(dialect, kinds, first)


def _only_numbers(dialect: Dialect, line: str) -> bool:
    kinds = dialect.kinds(line)
    return len(kinds) > 1 and set(kinds) - {EMPTY} == {NUMBER}


def _is_spoilt_row(dialect: Dialect, line: str, usual: str) -> bool:
    """Whether only its first cell keeps a line from being data, and it is no known setting."""
    cells, kinds = dialect.split(line), dialect.kinds(line)
    if dialect.is_comment(line) or len(kinds) < 2 or kinds[1:] != usual[1:] or NUMBER not in kinds:
        return False
    has_fraction = any(dialect.decimal in cell for cell in cells[1:])
    return has_fraction and not names_a_rate(cells[0]) and not cells[0].endswith((":", "="))


def _counts_columns(dialect: Dialect, lines: list[str]) -> bool:
    """Whether the first line is "0,1,2" above fractions, as pandas names unnamed columns."""
    if len(lines) < 2:
        return False
    names, values = dialect.split(lines[0]), dialect.split(lines[1])
    skip = int(names[0] == "")
    counted = names[skip:] == [str(n) for n in range(len(names) - skip)] and len(names) > 1
    return counted and all(dialect.decimal in value for value in values[skip:])


def _pairs_or_decimals(pairs: Layout, lines: list[str]) -> Layout:
    """Lines such as "12,5" are two whole numbers, or one number with a decimal comma."""
    other = Dialect(";", ",")
    body = [line.strip() for line in lines[pairs.first_row :] if pairs.dialect.kinds(line) == "nn"]
    if not body or any(other.kinds(line) != NUMBER for line in body):
        return pairs
    if all("." in line for line in body):  # times to the millisecond, rather than thousands
        return pairs
    names = [line for line in lines[: pairs.first_row] if line.strip()][-1:]
    if names and len(pairs.dialect.split(names[0])) == 2:
        return pairs
    if names or any(re.search(r"^-0,|,0\d|[eE]", line) for line in body):
        return _layout(other, lines)
    warn(
        f"lines such as {body[0]!r} are read as two whole numbers; if they are one number with a "
        'decimal comma, give --decimal , (decimal=",")'
    )
    return pairs
