"""Pieces of HTML. Text is escaped here, and nowhere else."""

import html
import math
from collections.abc import Iterable, Sequence

from vibshock._base.printable import printable as printable


def text(value: object) -> str:
    """Any value as inert text: numbers to five digits, and a dash for what is undefined."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "\N{EN DASH}"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.5g}"
    return html.escape(printable(str(value)))


def table(header: Sequence[str], rows: Iterable[Sequence[object]], *, names: int = 0) -> str:
    """The first `names` columns label the rows."""

    def cells(row: Sequence[object], tag: str) -> str:
        labels = (f'<th class="name">{text(value)}</th>' for value in row[:names])
        values = (f"<{tag}>{text(value)}</{tag}>" for value in row[names:])
        return f"<tr>{''.join(labels)}{''.join(values)}</tr>\n"

    head = f"<thead>{cells(header, 'th')}</thead>" if header else ""
    return f"<table>{head}<tbody>\n{''.join(cells(row, 'td') for row in rows)}</tbody></table>"
