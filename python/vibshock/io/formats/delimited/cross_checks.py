"""Whether a reading is plausible, and whether what it dropped as text should have been read."""

import itertools
import re

import numpy as np

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.delimited.head import Head
from vibshock.io.formats.delimited.layout.time_column import unread_stamps
from vibshock.io.formats.delimited.text.cells import STAMP, TEXT
from vibshock.io.meaning.metadata.catalog import Variable
from vibshock.io.meaning.time.monotonicity import mostly_rises

_ROWS_GLANCED_AT = 40


def check_reading(contents: Contents, head: Head, options: ReadOptions) -> None:
    dialect, kinds, body = (
        head.layout.dialect,
        head.layout.kinds,
        head.lines[head.layout.first_row :],
    )
    is_timed = STAMP in kinds or "time_column" in contents.detected or options.sample_rate
    stamps = {} if is_timed else unread_stamps(dialect, kinds, body)
    if options.time_column not in (0, "0") and _holds_only_clocks(contents):
        subject = "the numbers that were read only rise, as a clock's do"
        advice = "--time-column 0 takes the rising numbers for a signal"
        if cause := signal_taken_for_text(head):
            raise RecordingError(f"found no signal: {subject}{cause}; {advice}")
        warn(f"{subject}, so check --separator and --decimal; {advice}")
    for index in sorted(head.spoilt.keys() - stamps.keys()):
        warn(
            f"column {index + 1} is passed over as text: expected plain numbers, got "
            f"{head.spoilt[index]!r}",
            "left_out",
        )
    if stamps and options.time_column not in (0, "0"):
        index, cell = min(stamps.items())
        warn(
            f"column {index + 1} looks like time stamps, such as {cell!r}, but their form is "
            "unknown; --time-format reads them, with codes such as %H:%M:%S.%f",
            "sample_rate",
        )


def _holds_only_clocks(contents: Contents) -> bool:
    return all(
        _is_clock(Variable((), (table, index)))
        for table in contents.tables
        for index in range(len(table.columns))
    )


def _is_clock(column: Variable) -> bool:
    """A slow swing rises too, but not to the end. A stale first line may lie anywhere."""
    if column.samples < _ROWS_GLANCED_AT or not mostly_rises(column, _ROWS_GLANCED_AT - 2):
        return False
    falls = itertools.accumulate(int(np.sum(np.diff(block) < 0)) for block in column.blocks())
    return all(count <= 1 for count in falls)


def signal_taken_for_text(head: Head) -> str:
    """The end of a message, if a column of text holds digits that change."""
    layout = head.layout
    body = head.lines[layout.first_row :]
    rows = [*map(layout.dialect.split, body[:_ROWS_GLANCED_AT])]
    stamps = unread_stamps(layout.dialect, layout.kinds, body)
    for index in (i for i, kind in enumerate(layout.kinds) if kind == TEXT and i not in stamps):
        cells = [row[index] for row in rows if row[index:] and re.search(r"\d", row[index])]
        if len(set(cells)) > 3:
            text = f"column {index + 1} holds text such as {cells[0][:60]!r}"
            return f"; {text}, so check --separator and --decimal"
    return ""
