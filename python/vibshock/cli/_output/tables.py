"""Cells and tables for people."""

import math
from collections.abc import Iterable, Sequence

from vibshock._base.printable import printable


def cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    return f"{value:.6g}" if isinstance(value, float) else printable(str(value))


def print_table(rows: Iterable[Sequence[object]], *, text_columns: int = 1) -> None:
    """The first columns are flush left, and the others flush right."""
    cells = [[cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print(line_of(row, widths, text_columns))


def line_of(cells: Sequence[str], widths: Sequence[int], text_columns: int = 1) -> str:
    return "  ".join(
        text.ljust(width) if place < text_columns else text.rjust(width)
        for place, (text, width) in enumerate(zip(cells, widths, strict=True))
    ).rstrip()


def clock(seconds: float) -> str:
    if seconds > 24 * 3600:
        return "over 24 h"
    hours, minutes = divmod(round(seconds / 60), 60)
    if seconds < 600:
        return f"{seconds:.3g} s"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def rounded_to(value: float, low: float, high: float) -> str:
    """To the digits that an interval supports: two of its half-width, and one to six in all."""
    reach = (high - low) / 2
    if not (reach > 0 and math.isfinite(value) and value):
        return cell(value)
    size = math.floor(math.log10(abs(value)))
    # The power of ten of the last digit. However wide the interval, one digit is left.
    last = size if reach == math.inf else math.floor(math.log10(reach)) - 1
    last = min(max(last, size - 5), size)
    if -5 < size < 7:
        return f"{round(value, -last) + 0.0:.{max(-last, 0)}f}"
    return f"{value:.{max(size - last, 0)}e}"
