"""Whether the rows of a table are of interleaved sensors, and which column tells them apart."""

import re
from collections import Counter
from itertools import pairwise

from vibshock._base.errors import RecordingError
from vibshock.io._names import find_name
from vibshock.io.formats.delimited.head import Head
from vibshock.io.formats.delimited.text.cells import NUMBER, STAMP, TEXT, Dialect
from vibshock.io.formats.delimited.variants.split import FEWEST_ROWS, Split
from vibshock.io.meaning.metadata.vocabulary import SENSOR_NAME, words
from vibshock.io.meaning.time.interleaving import are_interleaved

_ROWS_JUDGED = 120
_COLUMNS_JUDGED = 12

_Rows = list[list[str]]


def find_split(head: Head, key: str | int | None) -> Split | None:
    """The column that `key` names, or else one whose labels show that they part sensors."""
    if key in (0, "0"):
        return None
    layout, dialect = head.layout, head.layout.dialect
    above = [dialect.split(line.lstrip("#% ")) for line in head.lines[: layout.first_row]]
    fitting = (row for row in reversed(above) if len(row) >= len(layout.kinds))
    names = next((row for row in fitting if NUMBER not in map(dialect.kind, row)), [])
    names = names or [f"column {number + 1}" for number in range(len(layout.kinds))]
    candidates = [
        index
        for index, (kind, name) in enumerate(zip(layout.kinds, names, strict=False))
        if index < _COLUMNS_JUDGED and (kind == TEXT or SENSOR_NAME.fullmatch(words(name)))
    ]
    if key is None and not candidates:
        return None
    candidates = sorted(set(candidates) - head.spoilt.keys())
    lines = head.lines[layout.first_row :][:_ROWS_JUDGED]
    rows = [dialect.split(line) for line in lines if line and not dialect.is_comment(line)]
    if key is None:
        column = next((i for i in candidates if _parts_sensors(rows, i, names[i], dialect)), None)
    else:
        try:
            column = find_name(key, names, "no column to split by")
        except ValueError as error:
            raise RecordingError(str(error)) from None
    if column is None:
        return None
    # Rows of another width than the most common may stand above the first of that width.
    labels = {row[column] for row in rows if row[column:]} - {names[column]}
    starts = (
        number
        for number, row in enumerate(above)
        if row[column:] and row[column] in labels and NUMBER in map(dialect.kind, row[column + 1 :])
    )
    return Split(column, dialect, next(starts, layout.first_row))


def _parts_sensors(rows: _Rows, column: int, name: str, dialect: Dialect) -> bool:
    """Labels that take turns may also be a state. Sensors share times, or differ in their rows."""
    rows = [row for row in rows if row[column:] and row[column]]
    counts = Counter(row[column] for row in rows)
    rows = [row for row in rows if counts[row[column]] >= FEWEST_ROWS]
    if 2 * len(rows) <= counts.total() or not are_interleaved([row[column] for row in rows]):
        return False
    changes = [(a, b) for a, b in pairwise(rows) if a[column] != b[column]]
    by_label = sorted(rows, key=lambda row: row[column])
    repeats = [(a, b) for a, b in pairwise(by_label) if a[column] == b[column]]

    def distances(pairs: list[tuple[list[str], list[str]]], index: int) -> float:
        cells = [(a[index], b[index]) for a, b in pairs]
        if all(dialect.kind(cell) == NUMBER for pair in cells for cell in pair):
            return sum(abs(dialect.number(a) - dialect.number(b)) for a, b in cells) / len(cells)
        return sum(a != b for a, b in cells) / len(cells)

    def share(pairs: list[tuple[list[str], list[str]]], index: int) -> float:
        return sum(a[index] == b[index] for a, b in pairs) / len(pairs)

    shapes = {(row[column], *(bool(cell) for cell in row)) for row in rows}
    if len({shape[1:] for shape in shapes}) > 1 and len(shapes) == len({s[0] for s in shapes}):
        return True
    values = [
        index
        for index in range(min(_COLUMNS_JUDGED, *map(len, rows)))
        if index != column and dialect.kind(rows[0][index]) in (NUMBER, STAMP)
    ]
    labels = [row[column] for row in rows]
    is_cycle = all(a == b for a, b in zip(labels, labels[len(set(labels)) :], strict=False))
    is_named = SENSOR_NAME.fullmatch(words(name))
    are_numbered = is_cycle and all(re.search(r"[^\W\d]\d", label) for label in labels)
    if are_numbered or (
        is_named and (is_cycle or ("id" not in words(name).split() and not labels[0].isdigit()))
    ):
        return True
    return any(
        (share(changes, index) > 0.25 and share(repeats, index) < 0.05)
        or distances(changes, index) > 3 * distances(repeats, index) > 0
        for index in values
    )
