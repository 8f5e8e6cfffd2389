"""VSL against VSI, with a numbered point per recording or operation."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vibshock._base.results import Floats
from vibshock.plot import _style as style
from vibshock.plot._numbers import CROWD, FONT_SIZE, place_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

METHODS = {"energy": "cumulative energy", "wms": "weighted mean square"}
_LOG_RANGE = 30  # the ratio of greatest to least value from which an axis is logarithmic


class Point(NamedTuple):
    number: int | None
    values: Mapping[str, Any]  # flat columns, as of `to_dict`
    group: str | None = None


def level_against_index(
    figure: Figure,
    points: Sequence[Point],
    unit: str | None,
    looks: style.Looks,
    methods: Collection[str] = METHODS,
) -> None:
    """By each method, with error bars where there are intervals. The layout must be fixed."""
    shown = [
        point
        for point in points
        if point.values["vsl_energy"] > 0 or point.values.get("peak", 0) > 0
    ]
    shown.sort(key=lambda point: -point.values["vsl_energy"])  # the strongest are numbered first
    for ax, method in zip(figure.subplots(1, len(methods), squeeze=False)[0], methods, strict=True):
        x, y = (_values(shown, f"{kind}_{method}") for kind in ("vsi", "vsl"))
        _draw(ax, x, y, [looks[point.group] for point in shown])
        _scale(ax, x, y)
        style.label_axes(ax, f"VSI, {METHODS[method]}", f"VSL ({style.unit_text(unit)})")
        if numbers := [point.number for point in shown if point.number]:
            _number(ax, numbers, np.column_stack([x[:, 0], y[:, 0]]), 72 / figure.dpi)


def _values(points: Sequence[Point], name: str) -> Floats:
    """Rows of the value and the ends of its interval, which are NaN where there is none."""
    names = (name, f"{name}_interval_low", f"{name}_interval_high")
    rows = [[point.values.get(one, np.nan) for one in names] for point in points]
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def _draw(ax: Axes, x: Floats, y: Floats, looks: Sequence[style.Look]) -> None:
    size, alpha = (6, 0.9) if len(looks) <= CROWD else (4, 0.6)
    for look in dict.fromkeys(looks):
        own = np.array([one == look for one in looks])
        ax.plot(x[own, 0], y[own, 0], look.marker, color=look.color, ms=size, mew=0, alpha=alpha)
        for draw, at, ends in ((ax.hlines, y, x), (ax.vlines, x, y)):
            barred = own & ~np.isnan(ends).any(axis=1)
            if barred.any():
                low, high = np.minimum(ends[barred, 1:], 1e3 * _reach(ends)[1]).T
                draw(at[barred, 0], low, high, color=look.color, lw=size / 6, alpha=0.7)


def _reach(values: Floats) -> tuple[float, float]:
    """Of the points and their bars. A very long bar runs off the plot rather than squeeze it."""
    near = np.clip(values, values[:, :1] / 3, values[:, :1] * 3)
    finite = near[np.isfinite(near)]
    return (float(finite.min()), float(finite.max())) if finite.size else (0, 0)


def _scale(ax: Axes, x: Floats, y: Floats) -> None:
    for values, axis, set_scale, set_limits in (
        (x, ax.xaxis, ax.set_xscale, ax.set_xlim),
        (y, ax.yaxis, ax.set_yscale, ax.set_ylim),
    ):
        least, greatest = _reach(values)
        if least > 0 and greatest > _LOG_RANGE * least:
            set_scale("log")
            set_limits(least / 2, greatest * 2.5)
            style.plain_ticks(axis)
        elif greatest > least and not np.isnan(values[:, 1:]).all():  # bars need a closer look
            margin = 0.15 * (greatest - least)
            set_limits(max(least - margin, 0), greatest + margin)
        else:
            set_limits(0, 1.15 * greatest or 1)


def _number(ax: Axes, numbers: Sequence[int], xy: Floats, points_per_pixel: float) -> None:
    defined = np.flatnonzero(np.isfinite(xy).all(axis=1))
    places = (ax.transData.transform(xy[defined]) - ax.bbox.p0) * points_per_pixel
    size = ax.bbox.width * points_per_pixel, ax.bbox.height * points_per_pixel
    line = {"arrowstyle": "-", "color": style.GUIDE, "lw": 0.5, "shrinkA": 0, "shrinkB": 3}
    for one in place_numbers([numbers[i] for i in defined.tolist()], places, size):
        ax.annotate(
            one.text,
            tuple(xy[defined[one.point]]),
            one.offset,
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=FONT_SIZE,
            arrowprops=line if one.needs_line else None,
        )
