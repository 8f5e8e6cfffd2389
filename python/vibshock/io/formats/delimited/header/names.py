"""Which of the lines above a table hold its names, and which its units."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock.io.formats.delimited.header.cells import Row, are_rates, names_remarks, row_of
from vibshock.io.formats.delimited.layout.detection import Layout
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, STAMP, TEXT, without_brackets
from vibshock.io.meaning.metadata.labels import is_time_name
from vibshock.io.meaning.metadata.vocabulary import (
    BOUNDARY_NAME,
    CHANNEL_NAME,
    TIME_WORD,
    UNIT_NAME,
    is_unit,
    seconds_per,
    unit_among,
    words,
)

_ROWS_JUDGED = 60
_NEAR = 8  # further up, a row needs more than to fit
_NAME = re.compile("(?i)name|名")
_DATE = re.compile(r"\d{1,4}([-./])\w{1,3}\1\d{1,4}")
_NO_UNIT = re.compile(r"(?i)none|n/a|no[ _-]?units?|(unit|dimension)-?less")
_LIKE_A_UNIT = re.compile(r"[\[(].*[\])]|-|(?!(?i:n/a))(?=.*[^\W\d]).{1,4}/.{1,6}")


class Labels(NamedTuple):
    """A name and a unit, perhaps empty, for each column, and their lines from 1, or 0."""

    names: list[str]
    units: list[str]
    name_line: int = 0
    unit_line: int = 0
    own_names: Sequence[str] = ()  # without their groups, where they were given those


def labels_of(lines: list[str], layout: Layout, width: int, options: ReadOptions) -> Labels:
    """`width` is the number of columns that hold anything."""
    filled = [n for n, line in enumerate(lines[: layout.first_row]) if re.search(r"[^\W_]", line)]
    rows = [row_of(lines, n, layout, width) for n in reversed(filled[-_ROWS_JUDGED:])]
    rows = [row for row in rows if row.line not in (options.header_row, options.unit_row)]

    def given(line: int) -> Row | None:
        return row_of(lines, line - 1, layout, width) if line else None

    if options.unit_row is None:
        units = _unit_row(rows, layout, width, has_names=bool(options.header_row))
    else:
        units = given(options.unit_row)
    if options.header_row is None:
        names = _name_row([row for row in rows if row is not units], units, layout, width)
    else:
        names = given(options.header_row)
    if names and len(names.cells) > width:
        if not all(map(names_remarks, names.cells[width:])):
            warn(f"the column {names.cells[-1]!r} has no values", "left_out")
    elif names and not names.fits and not layout.is_ragged:
        warn(f"line {names.line} has {len(names.cells)} names for {width} columns")
    name_cells, unit_cells = _texts(names, width), _texts(units, width)
    if all(cell.endswith(":") for cell in name_cells):
        name_cells = [cell[:-1].rstrip() for cell in name_cells]
    if units and units.is_keyed(UNIT_NAME) and not units.key:  # the keys stand over the time
        unit_cells[0] = ""
        if names and names.is_keyed(CHANNEL_NAME) and not names.key:
            name_cells[0] = ""
    if names and names.is_keyed(CHANNEL_NAME) and name_cells[0].endswith((":", "=")):
        name_cells[0] = ""
    unit_cells = [unit_among(without_brackets(cell).strip("-*")) for cell in unit_cells]
    unit_cells = ["" if _NO_UNIT.fullmatch(cell) else cell for cell in unit_cells]
    for place, (name, unit) in enumerate(zip(name_cells[:-1], unit_cells, strict=False)):
        # A channel's name may stand over its time column, with nothing over its values.
        if name and seconds_per(unit) and not name_cells[place + 1] and not is_time_name(name):
            name_cells[place : place + 2] = "", name
    grouped = None
    if names and names.line > 1 and names.line - 1 != (units and units.line):
        grouped = _with_groups(name_cells, row_of(lines, names.line - 2, layout, width), layout)
    return Labels(
        grouped or name_cells,
        unit_cells,
        names.line if names else 0,
        units.line if units else 0,
        name_cells if grouped else (),
    )


def _with_groups(names: list[str], above: Row, layout: Layout) -> list[str] | None:
    """Names that recur, such as "X", after the titles that span their columns."""
    titles = _texts(above, len(names))
    spans = titles[:1]
    for title in titles[1:]:
        spans.append(title or spans[-1])
    signals = [(s, n) for s, n in zip(spans, names, strict=True) if n and not is_time_name(n)]
    are_texts = all(layout.dialect.kind(title) == TEXT for title in titles if title)
    if not are_texts or not len({n for _, n in signals}) < len(signals) == len(set(signals)):
        return None
    if all(titles) or above.is_setting:
        return None
    return [
        name if is_time_name(name) else f"{span} {name}".strip() if name else title
        for span, title, name in zip(spans, titles, names, strict=True)
    ]


def _texts(row: Row | None, width: int) -> list[str]:
    return [*(row.cells if row else ()), *[""] * width][:width]


def _unit_row(rows: list[Row], layout: Layout, width: int, *, has_names: bool) -> Row | None:
    """The nearest that says it is one, or is mostly units and has something above it."""
    for place, row in enumerate(rows):
        if len(row.cells) > width or {"=", ":"} & set(row.cells):
            continue
        is_listed = any(UNIT_NAME.fullmatch(words(cell)) for cell in row.cells[1:])
        if row.is_keyed(UNIT_NAME) and row.fits and not row.is_title and not is_listed:
            return row
        above = rows[place + 1 : place + 2]
        is_placed = has_names or (above and (place < _NEAR or above[0].fits))
        if is_placed and _are_units(row.cells, layout.kinds):
            return row
        if not place and above and _follows_names(row, above[0]):
            return row
    return None


def _follows_names(row: Row, above: Row) -> bool:
    """A unit of time below "Time" shows what the other cells are, known or not."""
    are_names = above.fits and not above.is_setting and all(above.cells) and not above.is_title
    if not are_names or len(set(above.cells)) < len(above.cells) or not row.fits:
        return False
    is_time = is_time_name(above.cells[0]) or TIME_WORD.search(words(above.cells[0]))
    return bool(is_time) and seconds_per(row.cells[0]) is not None


def _are_units(cells: list[str], kinds: str) -> bool:
    stated = [cell for cell, kind in zip(cells, kinds, strict=False) if cell and kind == NUMBER]
    if len({seconds_per(cell) for cell in stated} - {None}) > 2:  # hour, min, sec
        return False
    if not any(cells[1:]):  # "[Data]" is none
        unit = without_brackets(cells[0])
        return bool(seconds_per(unit) if len(kinds) > 1 else is_unit(unit))
    if all(map(seconds_per, cells[1:])):  # that of time, over each signal
        return False
    stated = (
        [cell for cell in stated if not _NO_UNIT.fullmatch(cell)] if is_unit(cells[0]) else stated
    )
    known = sum(bool(_LIKE_A_UNIT.fullmatch(cell) or is_unit(cell)) for cell in stated)
    return 2 * known > len(stated)


def _name_row(rows: list[Row], units: Row | None, layout: Layout, width: int) -> Row | None:
    """The row with most signs of holding names. Being the nearest that fits is one of them."""
    above_units = next((row for row in rows if units and row.line < units.line), None)
    has_keys = units is not None and units.is_keyed(UNIT_NAME)
    scored, misfit, is_nearest = [], None, True
    for place, row in enumerate(rows):
        if width == 1 and BOUNDARY_NAME.fullmatch(words(" ".join(row.cells))):
            break  # any setting above it would fit as a name
        is_keyed = row.is_keyed(CHANNEL_NAME)
        if rows[place + 1 : place + 2] and rows[place + 1].fits and are_rates(row.cells[:width]):
            continue
        if row.is_title or (row.is_setting and not is_keyed) or _is_values(row, layout):
            continue
        if not row.fits:
            if is_nearest and not row.is_remark:
                is_nearest = False
                is_separated = layout.dialect.delimiter or len(row.cells) == width + 1
                is_pair = len(row.cells) == 2 and (width > 4 or row.cells[1][:1].isdigit())
                is_pair |= len(row.cells) == 2 and row.is_keyed(UNIT_NAME)
                is_pair |= any(cell.endswith(":") for cell in row.cells[-2:-1])
                misfit = row if len(row.cells) > 1 and is_separated and not is_pair else None
            continue
        if width == 1 and row.is_remark and len(row.cells[0].split()) > 3:
            continue
        signs = [
            2 * (is_nearest and place < _NEAR),
            3 * (row is above_units and not has_keys),
            (1.5 + has_keys + 0.25 * bool(_NAME.search(row.key or row.cells[0]))) * is_keyed,
            width > 1 and not misfit and any(map(is_time_name, row.cells)),
        ]
        is_nearest = False
        is_unlike = _is_unlike_names(row, layout)
        if any(signs) and not (is_unlike and has_keys and not is_keyed):
            scored.append((sum(signs) - 6 * is_unlike, -place, row))
    if not scored and misfit and _begins_with_time(misfit, layout):
        return misfit
    if not scored and misfit:
        warn(
            f"the header has {len(misfit.cells)} names but the data {width} columns, so channels "
            f"are named by position; --header-row {misfit.line} uses them all the same"
        )
    return max(scored)[2] if scored else None


def _begins_with_time(row: Row, layout: Layout) -> bool:
    """Too few names then belong to the first columns, unless decimal commas split the values."""
    is_safe = layout.dialect.delimiter not in (",", None) or layout.has_fractions
    is_short = 2 < len(row.cells) < len(layout.kinds) and not layout.kinds[1:].count(STAMP)
    return is_safe and is_short and is_time_name(row.cells[0])


def _is_values(row: Row, layout: Layout) -> bool:
    """Only numbers, dates and times. But pandas names columns "0,1,2"."""
    cells = [cell for cell in row.cells if cell]
    are_values = all(layout.dialect.kind(cell) != TEXT or _DATE.fullmatch(cell) for cell in cells)
    return are_values and not all(map(str.isdigit, cells))


def _is_unlike_names(row: Row, layout: Layout) -> bool:
    """Names differ, and are no dates, fractions or settings."""
    cells = [cell for cell in row.cells[row.is_keyed(CHANNEL_NAME) :] if not is_time_name(cell)]
    cells = [cell for cell in cells if cell]
    kinds = [TEXT if cell.isdigit() else layout.dialect.kind(cell) for cell in cells]
    are_values = 2 * sum(kind in (NUMBER, STAMP, EMPTY) for kind in kinds) > len(kinds)
    return are_values or (len(cells) > 1 and len(set(cells[len(cells) > 3 :])) == 1)
