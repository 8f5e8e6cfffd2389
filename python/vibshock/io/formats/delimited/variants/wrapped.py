"""One signal with several values to a line, as Fortran programs and seismographs write it."""

import math
import re
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError, warn
from vibshock.io.formats.delimited.layout.detection import Layout
from vibshock.io.formats.delimited.rows.faults import Faults
from vibshock.io.formats.delimited.rows.spool import SpooledColumn
from vibshock.io.formats.delimited.text.bulk import parse_bulk
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, Dialect, is_cut
from vibshock.io.formats.delimited.text.encodings import decode
from vibshock.io.formats.delimited.text.lines import cleaned, count_lines

_ROWS_JUDGED = 400
_FEWEST_ROWS = 16
_MOST_AXES = 3
_TAIL_BYTES = 200  # of a block, where a line may be shorter or cut


def is_wrapped(
    layout: Layout, lines: list[str], counts: set[int], last_line: Callable[[], tuple[int, str]]
) -> bool:
    """For a table whose columns have no names.

    The signs are a stated count that only all the values together reach, steps from the end of a
    line to the start of the next that are like those within a line, and a short last line.
    """
    dialect, header = layout.dialect, lines[: layout.first_row]
    width = len(dialect.kinds(lines[layout.first_row]).rstrip(EMPTY))
    if width < 2 or set(layout.kinds) != {NUMBER}:
        return False
    rows, following = _leading_rows(dialect, lines[layout.first_row :], width)
    values = parse_bulk("".join(f"{row}\n" for row in rows).encode(), dialect, layout.kinds[:width])
    table = np.array(list(values.columns.values())).T if values else np.empty((0, width))
    along, down = _steps(table)
    if len(table) >= _FEWEST_ROWS and np.all(np.diff(table[:, 0]) >= 0) and np.ptp(table[:, 0]):
        return False  # time or an index leads
    flows = along.max() < 0.6 * down.min() and along.max() < 2 * along.min() and width > 2
    stated = None
    if counts and along.mean() <= 3 * down.mean():
        count = len(rows) if following is not None else last_line()[0] - layout.first_row
        fitting = (n for n in counts if count - 1 <= math.ceil(n / width) <= count + 1 < n)
        stated = next(fitting, None)
        # What follows the signal, such as the velocity, is no part of it.
        if stated is None and following is None and count not in counts and flows:
            stated = max(counts)
    if counts and width > _MOST_AXES and any(_has_format(line, width) for line in header[-2:]):
        return True
    if not (stated or flows):
        is_typed = any(line.strip() and not dialect.is_comment(line) for line in header)
        if counts or dialect.delimiter or not is_typed or not _are_alike(table):
            return False
        if dialect.kinds(last_line()[1]) not in (NUMBER * count for count in range(1, width)):
            warn(
                f"the {width} columns have no names and look alike; if they are one signal with "
                f"{width} values to a line, give --wrapped (wrapped=True)"
            )
            return False
    if not stated or not (flows or stated % width or dialect.delimiter is None):
        warn(
            f"the lines are read as one signal with {width} values to a line; if they are "
            f"{width} channels, give --no-wrapped (wrapped=False)"
        )
    return True


def has_pairs(layout: Layout, lines: list[str]) -> bool:
    """Whether each line holds several times, each with its value."""
    width = len(layout.kinds)
    if width < 4 or width % 2 or set(layout.kinds) != {NUMBER}:
        return False
    rows, _ = _leading_rows(layout.dialect, lines[layout.first_row :][:_FEWEST_ROWS], width)
    times = [layout.dialect.number(cell) for row in rows for cell in layout.dialect.split(row)[::2]]
    steps = np.diff(times)
    return len(rows) == _FEWEST_ROWS and bool(0 < steps.max() < 1.5 * steps.min())


def _has_format(line: str, width: int) -> bool:
    """Such as Fortran's "(8F9.6)"."""
    return bool(re.search(rf"(?i)\({width}[defgi]\d+(\.\d+)?\)", line))


def _leading_rows(dialect: Dialect, lines: list[str], width: int) -> tuple[list[str], str | None]:
    """The full rows at the start, and the line that ends them if it is among those judged."""
    rows: list[str] = []
    for line in lines[:_ROWS_JUDGED]:
        if dialect.kinds(line).rstrip(EMPTY) != NUMBER * width:
            return rows, line
        rows.append(line.rstrip().rstrip(dialect.delimiter))
    return rows, None


def _are_alike(table: NDArray[np.float64]) -> bool:
    """Whether more columns than a sensor has axes could all be drawn from one noise."""
    if len(table) < _FEWEST_ROWS or table.shape[1] <= _MOST_AXES:
        return False
    with np.errstate(all="ignore"):
        chance = 6 * table.std() / len(table) ** 0.5
        return bool(max(np.ptp(table.std(axis=0)), np.ptp(table.mean(axis=0))) < chance)


def _steps(table: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each column, the mean step to the next value in the text, and to the one below."""
    if len(table) < _FEWEST_ROWS:
        return np.ones(1), np.ones(1)
    with np.errstate(all="ignore"):
        along = np.diff(table.ravel())[: table.size - table.shape[1]].reshape(-1, table.shape[1])
        return np.abs(along).mean(axis=0), np.abs(np.diff(table, axis=0)).mean(axis=0)


def read_wrapped(
    blocks: Iterable[bytes],
    layout: Layout,
    columns: list[SpooledColumn],
    counts: set[int],
    faults: Faults,
) -> None:
    """What follows the stated number of values is a footer, even if it holds numbers.

    The values go to the `columns` in turn.
    """

    def deal(values: NDArray[np.float64]) -> None:
        done = sum(column.appended for column in columns)
        for place, column in enumerate(columns):
            column.append(values[(place - done) % len(columns) :: len(columns)])

    dialect, line, is_over = layout.dialect, layout.first_row + 1, False
    recent: list[str] = []
    for block in map(cleaned, blocks):
        end = block.rfind(b"\n", 0, max(len(block.rstrip()) - _TAIL_BYTES, 0)) + 1
        is_going = end and not is_over and faults.foreign is None
        if is_going and (parsed := parse_bulk(block[:end], dialect, layout.kinds)):
            deal(np.array(list(parsed.columns.values())).T.ravel())
            block, line = block[end:], line + parsed.lines
        unended = line + count_lines(block)
        for number, text in enumerate(map(decode, block.split(b"\n")), line):
            kinds = dialect.kinds(text).rstrip(EMPTY)
            if not kinds or dialect.is_comment(text):
                continue
            is_row = 2 * kinds.count(NUMBER) > len(kinds)
            is_over |= not is_row and columns[-1].appended in counts
            if is_over or not is_row:
                faults.note_foreign(number, f"expected numbers, got {text.strip()[:40]!r}", kinds)
                continue
            if faults.foreign is not None:
                raise RecordingError(
                    f"line {faults.foreign.line}: {faults.foreign.fault}; if another signal "
                    f"begins below it, --first-row {number} reads that one"
                )
            cells = dialect.split(text)[: len(kinds)]
            recent = [*recent[-_FEWEST_ROWS:], *cells]
            if number == unended and is_cut(cells[-1], recent[:-1], dialect):
                warn(
                    f"the last value, in line {number}, is cut short and is left out", "incomplete"
                )
                cells.pop()
            numbers = [faults.number(cell, dialect, number, i) for i, cell in enumerate(cells)]
            deal(np.array(numbers, np.float64))
        line = unended
        for column in columns:
            column.flush()
    if not columns[-1].samples:
        raise RecordingError(f"expected only numbers from line {layout.first_row + 1} (--wrapped)")
