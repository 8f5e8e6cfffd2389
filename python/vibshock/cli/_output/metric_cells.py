"""The metrics of a row as cells, rounded to what their confidence intervals support."""

import math
from collections.abc import Sequence

from vibshock.cli._output.rows import SHOWN
from vibshock.cli._output.tables import rounded_to
from vibshock.cli._output.writers import Row

_SHORTEST_FORECAST = 0.05  # of the length; nothing is known of the scatter within less


def header_of(first: Sequence[str], confidence: float | None) -> list[str]:
    return [*first, *SHOWN, *["length for +-5 %"] * (confidence is not None)]


def lines_of(first: Sequence[object], row: Row, confidence: float | None) -> list[list[object]]:
    """A line that begins with the cells `first`, and with a confidence one for the intervals."""
    if confidence is None:
        return [[*first, *(row[key] for key in SHOWN)]]
    values: list[object] = [*first]
    intervals: list[object] = [f"  {100 * confidence:g} %", *[""] * (len(first) - 1)]
    for key in SHOWN:
        if f"{key}_interval_low" in row:
            low, high = _interval(row, key)
            values.append(rounded_to(row[key], low, high))
            intervals.append(span_of(low, high))
        else:
            values.append(float(f"{row[key]:.3g}"))
            intervals.append("")
    return [[*values, _length_for_5_percent(row)], [*intervals, ""]]


def span_of(low: float, high: float) -> str:
    if math.isnan(low) or math.isnan(high):
        return "-"
    return f"{rounded_to(low, low, high)} to {rounded_to(high, low, high)}"


def _interval(row: Row, key: str) -> tuple[float, float]:
    return row[f"{key}_interval_low"], row[f"{key}_interval_high"]


def _length_for_5_percent(row: Row) -> str | None:
    """Of a recording like this one whose widest interval would be that narrow."""
    from vibshock._analyses.confidence import length_factor

    keys = (key for key in SHOWN if f"{key}_interval_low" in row)
    factors = [float(length_factor(row[key], _interval(row, key))) for key in keys]
    factor = max((one for one in factors if not math.isnan(one)), default=math.inf)
    if factor == math.inf:
        return None
    length = max(factor, _SHORTEST_FORECAST) * row["samples"] / (row["sample_rate"] or 1)
    units = [(3600, "h"), (60, "min"), (1, "s")] if row["sample_rate"] else [(1, "samples")]
    size, unit = next((unit for unit in units if length >= 2 * unit[0]), units[-1])
    about = "under" if factor < _SHORTEST_FORECAST else "about"
    return f"{about} {float(f'{length / size:.2g}'):.12g} {unit}"
