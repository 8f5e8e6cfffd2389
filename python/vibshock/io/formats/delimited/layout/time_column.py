"""Finds stamps in columns that were taken for text, or that have a format given."""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vibshock._base.read_options import ReadOptions
from vibshock.io.formats.delimited.text.cells import NUMBER, STAMP, TEXT, Dialect
from vibshock.io.formats.delimited.text.clock import Clock
from vibshock.io.formats.delimited.text.stamps import NUMBER_AMID_MARKS, Stamps, stamp_patterns
from vibshock.io.meaning.metadata.labels import is_time_name
from vibshock.io.meaning.metadata.vocabulary import seconds_per

_ROWS_JUDGED = 60
_COLUMNS_JUDGED = 64
_PLAIN_CLOCK = re.compile(r"\W*\d[^a-z]*:\d\d:[^a-z]*")


def find_stamps(
    dialect: Dialect, kinds: str, header: list[str], body: list[str], options: ReadOptions
) -> Stamps | None:
    """The first fields that read as a clock which runs forwards, or the ones the options name."""
    form = options.time_format
    if form is None and (TEXT not in kinds or STAMP in kinds):
        return None
    rows = _rows(dialect, body)
    names = [dialect.split(line.lstrip("#% ")) for line in header[-4:]]

    def names_of(index: int) -> list[str]:
        return [row[index] for row in names if row[index:]]

    def is_chosen(index: int) -> bool:
        number = 1 + kinds[:index].count(NUMBER) + kinds[:index].count(STAMP)
        return str(options.time_column) in (str(number), *names_of(index))

    between = re.escape(dialect.delimiter) if dialect.delimiter else r"\s+"
    span, still = len(re.findall(between, (form or "").strip())), None
    places = (i for i, kind in enumerate(kinds[:_COLUMNS_JUDGED]) if form or kind == TEXT)
    for last in sorted(places, key=is_chosen, reverse=True):
        if not form and not re.search(
            r"\d", "".join("".join(row[last : last + 1]) for row in rows)
        ):
            continue
        firsts = {last, max(last - span, 0)}  # quotes may keep a stamp in one field
        tried = [Stamps(one, first, last) for first in firsts for one in stamp_patterns(form)]
        if not form and (is_chosen(last) or any(map(is_time_name, names_of(last)))):
            tried.append(Stamps(NUMBER_AMID_MARKS, last, last))
        for stamps in tried:
            found = [stamps.pattern.fullmatch(dialect.stamp_in(row, stamps)[:100]) for row in rows]
            matches = [match for match in found if match]
            if 2 * len(matches) <= len(rows) or (steps := _steps(matches)) is None:
                continue
            if stamps.pattern is NUMBER_AMID_MARKS:
                unit = matches[0]["unit"].strip(" )]>'\"")
                stamps = stamps._replace(unit=unit if seconds_per(unit) else None)
            if steps.any() and np.sum(steps < 0) <= np.sum(steps > 0) / 8:
                return stamps
            if not steps.any() and (form or _PLAIN_CLOCK.fullmatch(matches[0][0])):
                still = still or stamps  # whole seconds stand still for long in a fast recording
    return still


def unread_stamps(dialect: Dialect, kinds: str, body: list[str]) -> dict[int, str]:
    """For each column of text whose digits count up as a clock's do, its first field."""
    rows, found = _rows(dialect, body) if TEXT in kinds else [], {}
    for index in (index for index, kind in enumerate(kinds) if kind == TEXT):
        cells = [row[index][:80] for row in rows if row[index:]]
        numbers = [re.findall(r"[0-9]+", cell) for cell in cells]
        values = [[*map(int, own)] for own in numbers if len(own) > 2 or len("".join(own)) > 6]
        rises = [after > before for before, after in pairwise(values) if after != before]
        if len(values) > 0.8 * len(rows) and len(rises) > 2 and np.mean(rises) > 0.9:
            found[index] = cells[0]
    return found


def _rows(dialect: Dialect, body: list[str]) -> list[list[str]]:
    """Some from all through the lines, since a coarse clock stands still for long."""
    lines = body[:: len(body) // _ROWS_JUDGED + 1]
    return [dialect.split(line) for line in lines if line.strip() and not dialect.is_comment(line)]


def _steps(matches: list[re.Match[str]]) -> NDArray[np.float64] | None:
    try:
        return np.diff(Clock(matches[0].re).seconds(np.array([one[0].encode() for one in matches])))
    except ValueError:
        return None
