"""The timeline of a recording's operations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from vibshock.plot import _style as style
from vibshock.plot import _time
from vibshock.plot._overview import Overview

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHARACTERS = 110  # that fit side by side above the timeline


def timeline(
    figure: Figure, overview: Overview, groups: Sequence[str | None], looks: style.Looks
) -> None:
    """A strip with a bar per operation, in the colour of its group, above the signal."""
    assert overview.operations is not None
    start, stop = overview.operations.start, overview.operations.stop
    strip, below = figure.subplots(2, sharex=True, height_ratios=(1, 9))
    _time.envelope(below, overview)
    colors = [looks[group].color for group in groups]
    # The outline keeps the briefest visible.
    bars = list(zip(start, stop - start, strict=True))
    strip.broken_barh(bars, (0, 1), facecolors=colors, edgecolors=colors, linewidth=0.3)
    left, right = below.get_xlim()
    middles = (start + stop) / 2
    room = (len(str(len(bars))) + 1) * (right - left) / _CHARACTERS
    numbers = _with_room(middles.tolist(), room)
    strip.set(ylim=(0, 1), yticks=[])
    strip.tick_params(bottom=False)
    strip.set_ylabel("Operation", rotation=0, ha="right", va="center")
    above = strip.secondary_xaxis("top")
    above.set_xticks(middles[[number - 1 for number in numbers]], list(map(str, numbers)))
    above.tick_params(labelsize=8, length=2, pad=1)
    style.group_legend(figure, looks, groups)


def _with_room(places: Sequence[float], room: float) -> list[int]:
    """The numbers, from 1, of places that lie far enough apart; round ones where there are many."""
    step = next(s * 10**e for e in range(9) for s in (1, 2, 5) if len(places) <= 24 * s * 10**e)
    numbers, last = [], -math.inf
    for number in sorted({1, *range(step, len(places) + 1, step)}):
        if places[number - 1] - last >= room:
            numbers.append(number)
            last = places[number - 1]
    return numbers
