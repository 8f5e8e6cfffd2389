"""Pieces of HTML. Text is escaped here, and nowhere else."""

import html
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from vibshock._base.wording import printable as printable

_LONGEST_UNBROKEN = 24  # characters of a row's label


class Bounded(NamedTuple):
    """A value with its interval."""

    value: float
    low: float
    high: float


def text(value: object) -> str:
    """Any value as inert text: numbers to five digits, and a dash for what is undefined."""
    if isinstance(value, Bounded):
        middle, low, high = (text(float(f"{part:.3g}")) for part in value)
        has_ends = not (math.isnan(value.low) or math.isnan(value.high))
        return f"{middle}<small>{low} to {high}</small>" if has_ends else text(value.value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "\N{EN DASH}"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.5g}"
    return html.escape(printable(str(value)))


def _label(value: object) -> str:
    kind = "name" if len(str(value)) > _LONGEST_UNBROKEN else "name whole"
    return f'<th class="{kind}">{text(value)}</th>'


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, names: int = 0, totals: int = 0
) -> str:
    """The first `names` columns label the rows, and the first `totals` rows stand out."""

    def cells(row: Sequence[object], tag: str, *, is_total: bool = False) -> str:
        labels = map(_label, row[:names])
        values = (f"<{tag}>{text(value)}</{tag}>" for value in row[names:])
        start = '<tr class="total">' if is_total else "<tr>"
        return f"{start}{''.join(labels)}{''.join(values)}</tr>\n"

    head = f"<thead>{cells(header, 'th')}</thead>" if header else ""
    body = "".join(cells(row, "td", is_total=place < totals) for place, row in enumerate(rows))
    return f"<table>{head}<tbody>\n{body}</tbody></table>"
