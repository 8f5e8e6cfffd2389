"""Columns that hold a value only now and then, as slower sensors and event markers do."""

import re
from collections.abc import Iterator
from itertools import pairwise

from vibshock.io.formats.delimited.layout.detection import Layout
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, TEXT

_ROWS_GLANCED_AT = 40
_FEWEST_ROWS = 20
_MISSING = re.compile(r"(?i)|-?nan|n/?a|null|none")


def sparse_columns(layout: Layout, lines: list[str]) -> list[int]:
    """Those that are at least half empty or NaN, all through, beside a column that is full."""
    dialect, body = layout.dialect, lines[layout.first_row :]
    glanced = body[:_ROWS_GLANCED_AT] + body[:: len(body) // _ROWS_GLANCED_AT + 1]
    if dialect.delimiter is None or all(dialect.is_plain(line) or not line for line in glanced):
        return []
    indices = [index for index, kind in enumerate(layout.kinds) if kind == NUMBER]
    if all(all(_filled(layout, line, indices)) for line in glanced if line):
        return []
    rows = [row for line in body if any(row := list(_filled(layout, line, indices)))]
    if len(rows) < _FEWEST_ROWS:
        return []
    first = dialect.split(body[0])
    names = dialect.split(lines[layout.first_row - 1]) if layout.first_row else []
    named = max((place for place, name in enumerate(names, 1) if name), default=0)
    sparse, full = [], 0
    for index, column in zip(indices, zip(*rows, strict=True), strict=True):
        resumptions = sum(after > before for before, after in pairwise(column))
        only_nan = not any(column) and any(first[index : index + 1])
        is_aside = 1 < named <= index < len(names) and len(set(column)) > 1  # sums in a spreadsheet
        if only_nan or is_aside or (resumptions > 1 and sum(column) <= (len(column) + 1) / 2):
            sparse.append(index)
        full += all(column)
    has_time = layout.kinds.strip(TEXT)[:1] == NUMBER and len(indices) - len(sparse) < 2
    return sparse if full and not (has_time and len(sparse) > 1) else []


def longer_rows(layout: Layout, lines: list[str]) -> int:
    """The most cells in a row, where some rows go on after the usual columns; or else 0."""
    dialect, width = layout.dialect, len(layout.kinds)
    if dialect.delimiter is None:
        return 0
    suspects = (
        line for line in lines[layout.first_row :] if line.count(dialect.delimiter) >= width
    )
    rows = (dialect.kinds(line).rstrip(EMPTY) for line in suspects)
    return max((len(row) for row in rows if len(row) > width and row[0] != TEXT), default=0)


def _filled(layout: Layout, line: str, indices: list[int]) -> Iterator[bool]:
    cells = layout.dialect.split(line)
    for index in indices:
        yield index < len(cells) and not _MISSING.fullmatch(cells[index])
