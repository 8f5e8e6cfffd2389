"""The comparison with which the report of several recordings starts."""

import os
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from vibshock._base.html import table, text
from vibshock._base.metric_results import ChannelMetrics
from vibshock._recordings.setup.sensors import VECTOR, is_vector
from vibshock._recordings.summary import folder_of
from vibshock._report.figures import scatter_image
from vibshock._report.wording import MAIN, cells, leading, name_of, short, unit_of
from vibshock.plot._scatter import Point
from vibshock.plot._style import looks_for


class Entry(NamedTuple):
    """A recording."""

    results: list[ChannelMetrics]
    operations: int | None  # how many the results cover; None for the whole recording


def comparison(entries: Sequence[Entry]) -> str:
    """Only results in one unit and weighting share a plot."""
    files = [entry.results[0].file for entry in entries]
    folders = _folders(files)
    is_clear = len(set(zip(folders, map(short, files), strict=True))) == len(set(files))
    has_operations = any(entry.operations for entry in entries)
    rows = []
    alike: dict[tuple[str | None, str | None], list[Point]] = {}
    for number, (entry, folder) in enumerate(zip(entries, folders, strict=True), 1):
        for result in (entry.results[place] for place in leading(entry.results)):
            sensor = result.channel.removesuffix(VECTOR).strip() if is_vector(result) else ""
            group = ", ".join(filter(None, [folder, sensor]))
            point = Point(number, result.to_dict(), group or None)
            alike.setdefault((unit_of(result), result.weighting), []).append(point)
            file = os.path.join(folder, short(result.file)) if is_clear else result.file
            row = [number, file, name_of(result), unit_of(result)]
            row += [entry.operations] * has_operations
            rows.append([*row, *cells(point.values, MAIN.values())])
    looks = looks_for(point.group for points in alike.values() for point in points)
    figures = (
        f"<figure>{scatter_image(points, unit, looks, 'recording')}"
        f"<figcaption>Weighting: {text(weighting or 'none')}</figcaption></figure>"
        for (unit, weighting), points in alike.items()
    )
    header = ["No.", "File", "Channel", "Unit", *["Operations"] * has_operations, *MAIN]
    return (
        '<section id="comparison"><h2>Comparison</h2><p class="quiet">Each recording is shown by '
        "its vector, or else by its channel with the highest VSL (WMS)."
        f"{' Where it has operations, the figures are of the running tool.' * has_operations}</p>"
        f"{table(header, rows, names=4)}{''.join(figures)}</section>"
    )


def _folders(files: Sequence[str]) -> list[str]:
    """The groups of a summary, without the start that they share."""
    parts = [os.path.abspath(folder_of(file)).split(os.sep) for file in files]
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*parts, strict=False))))
    if len({tuple(own) for own in parts}) > 1 and min(map(len, parts)) == shared:
        shared -= 1  # the outermost folder needs a name too
    return [os.sep.join(own[shared:]) for own in parts]
