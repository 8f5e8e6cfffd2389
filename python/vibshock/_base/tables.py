"""Tables for people. Each is described once, and shown as text or as HTML.

Descriptions are in ASCII, as in "m/s^2", which HTML raises. JSON and CSV have their own writers.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from vibshock._base.wording import printable

METRICS = {
    "vsi_energy": "VSI energy",
    "vsl_energy": "VSL energy",
    "vsi_wms": "VSI WMS",
    "vsl_wms": "VSL WMS",
    "vsi_kurtosis": "VSI kurtosis",
    "rms": "RMS",
    "peak": "Peak",
}
"""The fields that tables show, and what a page calls them."""

_LONGEST_UNBROKEN = 24  # characters of a row's name
_ENDS = 10  # rows that Jupyter shows at each end of a long result


class Estimate(NamedTuple):
    """A cell with a confidence interval, which is shown under it and decides its digits."""

    value: float
    low: float
    high: float


class ResultTable(NamedTuple):
    """Its cells are text, numbers, `Estimate`s, or None and NaN for what is undefined."""

    header: Sequence[str]  # may be empty
    rows: Sequence[Sequence[object]]
    names: int = 1  # how many of the first columns name the rows, and are flush left
    totals: int = 0  # how many of the last rows sum up the others, and stand out on a page
    digits: int = 6  # of a float
    interval: str = ""  # starts the line of a row's intervals in text, as in "95 %"

    def lines(self) -> list[str]:
        rows = [self.header] * bool(self.header) + [
            line for row in self.rows for line in self._with_intervals(row)
        ]
        cells = [[cell(value, self.digits) for value in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return [line_of(row, widths, self.names) for row in cells]

    def _with_intervals(self, row: Sequence[object]) -> Iterator[Sequence[object]]:
        yield row
        spans = [span_of(one.low, one.high) if isinstance(one, Estimate) else "" for one in row]
        if any(spans):
            yield [f"  {self.interval}", *spans[1:]]

    def html(self) -> str:
        def row_of(row: Sequence[object], tag: str, *, is_total: bool = False) -> str:
            cells = [
                f'<th class="name{" whole" * (len(str(name)) <= _LONGEST_UNBROKEN)}">'
                f"{self._inert(name)}</th>"
                for name in row[: self.names]
            ]
            cells += [f"<{tag}>{self._inert(value)}</{tag}>" for value in row[self.names :]]
            return ('<tr class="total">' if is_total else "<tr>") + "".join(cells) + "</tr>\n"

        head = f"<thead>{row_of(self.header, 'th')}</thead>" if self.header else ""
        parts = len(self.rows) - self.totals
        body = "".join(row_of(row, "td", is_total=i >= parts) for i, row in enumerate(self.rows))
        return f"<table>{head}<tbody>\n{body}</tbody></table>"

    def _inert(self, value: object) -> str:
        text = cell(value, self.digits)
        text = "\N{EN DASH}" if text == "-" else _escaped(text)
        if isinstance(value, Estimate) and (span := span_of(value.low, value.high)) != "-":
            return f"{text} <small>{span}</small>"
        return text


class Heading(NamedTuple):
    """In text it follows a blank line."""

    text: str


Block: TypeAlias = ResultTable | Heading | str
"""A part of what is shown. A string is a line or a paragraph, and an empty one a blank line."""


def as_text(blocks: Iterable[Block], *, continued: bool = False) -> str:
    """Each line has its end. `continued` says that something stands above."""
    lines: list[str] = []
    for block in blocks:
        if isinstance(block, ResultTable):
            lines += block.lines()
        elif isinstance(block, Heading):
            lines += [*[""] * (continued or bool(lines)), printable(block.text)]
        else:
            lines.append(printable(block))
    return "".join(f"{line}\n" for line in lines)


def as_html(blocks: Iterable[Block]) -> str:
    """All text is escaped."""
    parts = []
    for block in blocks:
        if isinstance(block, ResultTable):
            parts.append(block.html())
        elif isinstance(block, Heading):
            parts.append(f"<h4>{_escaped(block.text)}</h4>")
        elif block:
            parts.append(f"<p>{_escaped(block)}</p>")
    return f"<div>{''.join(parts)}</div>"


def _escaped(text: str) -> str:
    import html  # which the terminal does without

    return html.escape(raised(text))


def raised(text: str) -> str:
    """With the exponents of units as superscripts."""
    text = printable(text)
    for plain, power in (("^2", "²"), ("**2", "²"), ("2", "²"), ("^3", "³"), ("3", "³")):
        text = text.replace(f"m/s{plain}", f"m/s{power}")
    return text.replace("A(8)^2", "A(8)²").replace("m/s^1.75", "m/s¹·⁷⁵")


def line_of(cells: Sequence[str], widths: Sequence[int], names: int = 1) -> str:
    return "  ".join(
        text.ljust(width) if place < names else text.rjust(width)
        for place, (text, width) in enumerate(zip(cells, widths, strict=True))
    ).rstrip()


def cell(value: object, digits: int = 6) -> str:
    """A float gets at most six significant digits, and an exponent only from a million on."""
    if isinstance(value, Estimate):
        return rounded_to(*value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{float(f'{value:.{digits}g}'):.6g}"
    return printable(str(value))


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


def span_of(low: float, high: float) -> str:
    if math.isnan(low) or math.isnan(high):
        return "-"
    return f"{rounded_to(low, low, high)} to {rounded_to(high, low, high)}"


def percent(share: float, decimals: int = 1) -> str | None:
    return None if math.isnan(share) else f"{100 * max(share, 0):.{decimals}f} %"


def duration(seconds: float) -> str:
    """Within a day, as in "45.5 s", "20 min" and "2 h 5 min"."""
    if seconds > 24 * 3600:
        return "over 24 h"
    hours, minutes = divmod(round(seconds / 60), 60)
    if seconds < 600:
        return f"{seconds:.3g} s"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def fields_table(title: str, fields: Mapping[str, Any], shape: tuple[int, ...]) -> list[Block]:
    """For Jupyter: a row per field that is one value, then a column per array of `shape`."""
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    single = [(name, value) for name, value in fields.items() if name not in arrays]
    blocks: list[Block] = [Heading(title), *[ResultTable([], single)] * bool(single)]
    if arrays:
        size = math.prod(shape)

        def row(index: int) -> list[object]:
            label = ", ".join(str(i) for i in np.unravel_index(index, shape))
            return [label, *(array.item(index) for array in arrays.values())]

        rows = [row(index) for index in range(min(size, _ENDS))]
        if size > 2 * _ENDS:
            rows.append(["…"] * (len(arrays) + 1))
        rows += [row(index) for index in range(max(size - _ENDS, _ENDS), size)]
        blocks.append(ResultTable(["", *arrays], rows))
    return blocks
