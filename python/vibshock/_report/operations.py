"""The part with which the report of a recording with pauses opens."""

import math
from collections.abc import Sequence
from typing import Any

from vibshock._analyses.operations.finding import Operations
from vibshock._base.html import table, text
from vibshock._recordings.breakdown import ALL, Breakdown, Part
from vibshock._recordings.display import readable_values
from vibshock._recordings.setup.sensors import is_vector
from vibshock._report.figures import scatter_image, timeline_image
from vibshock._report.wording import MAIN, cells, counted, duration, leading, name_of
from vibshock.plot._overview import Overview
from vibshock.plot._scatter import Point
from vibshock.plot._style import looks_for, unit_text

_COLUMNS = {title: name for title, name in MAIN.items() if name != "vsi_kurtosis"}
_MOST_UNSCROLLED = 24  # rows


def operations(breakdown: Breakdown, overviews: Sequence[Overview]) -> str:
    groups = [label or None for label in breakdown.labels]
    looks = looks_for(groups)
    shown = leading(breakdown.together)
    parts = [
        f"<h3>Operations</h3><p>{_summary(breakdown.operations)}</p>",
        f"<figure>{timeline_image(overviews[shown[0]], groups, looks)}"
        f"<figcaption>{text(name_of(breakdown.together[shown[0]]))}</figcaption></figure>",
    ]
    for index in shown:
        result, unit = breakdown.together[index], overviews[index].unit
        rows = [one._replace(values=readable_values(one.values)) for one in breakdown.parts(index)]
        points = [
            Point(number, row.values, group)
            for number, (row, group) in enumerate(zip(rows, groups, strict=False), 1)
        ]
        parts += [
            f'<h3>{text(name_of(result))} <span class="quiet">per operation, levels in '
            f"{text(unit_text(unit))}</span></h3>",
            _table(breakdown, index, rows),
            f"<figure>{scatter_image(points, unit, looks, 'operation')}</figure>",
        ]
    return "\n".join(parts)


def _summary(found: Operations) -> str:
    share = 100 * found.active_time / found.duration
    summary = (
        f"The tool runs for {duration(found.active_time)} of {duration(found.duration)} "
        f"({share:.3g}&nbsp;%), in {counted(found.count, 'operation')}. "
    )
    if found.level is None:
        return f"{summary}Their times were given."
    return (
        f"{summary}It counts as running where the unweighted signal, or the gate, reaches "
        f"<code>--level {found.level:.3g}</code>, with <code>--min-pause {found.min_pause:g}</code>"
        f" and <code>--min-duration {found.min_duration:g}</code> in seconds."
    )


def _table(breakdown: Breakdown, index: int, parts: Sequence[Part]) -> str:
    """The totals come first, where no scrolling hides them."""
    result, count = breakdown.together[index], breakdown.operations.count
    each, (*by_label, total) = parts[:count], parts[count:]
    has_labels = bool(by_label)
    has_shares = result.weighting == "wh" and is_vector(result)
    steady = set(breakdown.steady_operations(index))
    has_rates = len(steady) < count
    totals = [total, *(part for part in by_label if len(by_label) < count)]

    def row(part: Part) -> list[Any]:
        values, shocks = part
        number = values["operation"]
        is_percussive = shocks and number != ALL and number not in steady
        found = [number, *[values["label"] or ""] * has_labels]
        found += [f"{values['start_time']:.2f}", f"{values['active_time']:.2f}"]
        found += cells(values, _COLUMNS.values())
        rate = shocks.repetition_rate if shocks and is_percussive else math.nan
        found += [None if math.isnan(rate) else f"{rate:.3g}"] * has_rates
        return found + [f"{100 * breakdown.exposure_share(index, values):.2f}"] * has_shares

    header = ["Operation", *["Label"] * has_labels, "Start (s)", "Length (s)", *_COLUMNS]
    header += [*["Shocks per s"] * has_rates, *["Exposure (%)"] * has_shares]
    rows = table(header, map(row, [*totals, *each]), names=1 + has_labels, totals=len(totals))
    if len(totals) + count <= _MOST_UNSCROLLED:
        return rows
    hint = '<p class="quiet screen">Scroll the table for more.</p>'
    return f'<div class="scrolls" tabindex="0">{rows}</div>{hint}'
