"""The report's pictures, as SVG in data addresses. They need no display and leave pyplot alone.

Fitting a layout draws a figure twice, so those of the first pages have fixed margins.
"""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from vibshock._analyses.operations.finding import Operations
from vibshock._base.wording import printable
from vibshock._recordings.overviews.signals import Overview
from vibshock._report.sketch import SLOW, CloseUp, Trace
from vibshock.plot import _distribution, _spectra, _time
from vibshock.plot import _style as style
from vibshock.plot._scatter import Point, level_against_index

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH = 8.0  # inches
_MARGINS = {"left": 0.7, "right": 0.12, "bottom": 0.42, "top": 0.1}  # inches
_STYLE = {
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "svg.fonttype": "none",
    "svg.hashsalt": "vibshock",
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "axes.edgecolor": "#777777",
}
_PAUSE = "#c4c4c4"
_MOST_DOTS = 250  # samples
_CHARACTERS = 100  # that fit side by side above the timeline


def timeline(trace: Trace, operations: Operations | None, colors: Sequence[str]) -> str:
    """The amplitude on a logarithmic axis, in each operation's colour, and grey in the pauses."""
    amplitude = trace.amplitude().max(axis=0)
    top = amplitude.max() or 1.0
    floor = min(max(np.quantile(amplitude, 0.05), top / 1e5), top / 10) / 3
    edges = trace.edges()
    with _figure(_WIDTH, 1.65, top=0.2) as figure:
        ax = figure.subplots()
        _fill(ax, edges, amplitude, floor, _PAUSE if operations else style.ENVELOPE)
        for color in dict.fromkeys(colors) if operations else ():
            assert operations is not None
            own = np.array(colors) == color
            is_running = trace.overlaps(operations.start[own], operations.stop[own])
            _fill(ax, edges, np.where(is_running, amplitude, 0), floor, color)
        ax.set(yscale="log", xlim=edges[[0, -1]], ylim=(floor, 2 * top))
        style.plain_ticks(ax.yaxis)
        style.label_axes(ax, "Time (s)", f"Peak ({style.unit_text(trace.units[0])})")
        if operations:
            middles = (operations.start + operations.stop) / 2
            room = (len(str(operations.count)) + 1) * np.ptp(edges) / _CHARACTERS
            place: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "bottom"}
            for number in with_room(middles.tolist(), room):
                ax.text(middles[number - 1], 1, str(number), fontsize=8, **place)
        return _address(figure)


def _fill(ax: Axes, edges: Any, heights: Any, floor: float, color: str) -> None:
    """As one polygon, which matplotlib's own steps would walk through in Python."""
    x, y = np.repeat(edges, 2), np.r_[floor, np.repeat(np.maximum(heights, floor), 2), floor]
    ax.add_artist(style.library("matplotlib.patches").Polygon(np.c_[x, y], color=color, lw=0.3))


def with_room(places: Sequence[float], room: float) -> list[int]:
    """The numbers, from 1, of places that lie far enough apart; round ones where there are many."""
    step = next(s * 10**e for e in range(9) for s in (1, 2, 5) if len(places) <= 24 * s * 10**e)
    numbers, last = [], -np.inf
    for number in sorted({1, *range(step, len(places) + 1, step)}):
        if places[number - 1] - last >= room:
            numbers.append(number)
            last = places[number - 1]
    return numbers


def close_up(shown: CloseUp, color: str = style.SIGNAL) -> str:
    """Few samples get a dot each, and a short stretch is timed from its middle."""
    trace, is_lone = shown.trace, len(shown.trace.channels) == 1
    origin, size, label = 0.0, 1.0, "Time (s)" if trace.has_rate else "Time (samples)"
    if trace.has_rate and np.ptp(trace.time) < 1:
        origin = round(trace.time[trace.time.size // 2], 4)
        size, label = 1000, f"Time (ms) from {origin:.10g} s"
    with _figure(0.45 * _WIDTH, 1.5) as figure:
        ax, time = figure.subplots(), (trace.time - origin) * size
        rows = sorted(zip(trace.channels, trace.low, trace.high, strict=True), key=_widest_first)
        for name, low, high in rows:
            look = {"color": color} if is_lone else {"label": f" {printable(name)}"}
            marker = "." if time.size <= _MOST_DOTS else ""
            line = np.repeat(time, 2), np.column_stack([low, high]).ravel()
            ax.plot(*line, lw=0.7, marker=marker, ms=3, **look)  # type: ignore[arg-type]
        ax.set_xlim(time[0], time[-1] + (time.size == 1))
        for start, stop in shown.marked[:50]:
            ax.axvspan((start - origin) * size, (stop - origin) * size, color=style.FAULT, zorder=0)
        for text in () if is_lone else ax.legend(ncols=3, fontsize=7, loc="lower right").texts:
            text.set_parse_math(False)
        name = f"{printable(trace.channels[0])[:12]} " * is_lone + f"< {SLOW:g} Hz " * shown.is_slow
        style.label_axes(ax, label, f"{name}({style.unit_text(trace.units[0])})")
        ax.locator_params(nbins=5)
        return _address(figure)


def _widest_first(row: tuple[str, Any, Any]) -> float:
    return float(np.nansum(row[1] - row[2]))


def scatter(
    points: Sequence[Point], unit: str | None, looks: style.Looks, methods: Collection[str]
) -> str:
    with _figure(
        (0.45 if len(methods) == 1 else 1) * _WIDTH, 2.0 + len(methods) / 2 - 0.5
    ) as figure:
        figure.subplots_adjust(wspace=0.25)
        level_against_index(figure, points, unit, looks, methods)
        return _address(figure)


def signal(overview: Overview) -> str:
    with _figure(_WIDTH, 5.6, fitted=True) as figure:
        grid = figure.add_gridspec(2, height_ratios=(1.75, 1))
        in_time, below = (figure.add_subfigure(grid[row]) for row in (0, 1))
        top, middle = in_time.subplots(2, height_ratios=(1.5, 1))
        left, centre, right = below.subplots(1, 3, width_ratios=(1.45, 1, 1))
        _time.waveform(top, overview).set_xlabel("")
        _time.over_time(middle, overview, "energy")
        _distribution.energy_curve(left, overview, "logit")
        _distribution.power_histogram(centre, overview)
        _time.running_energy(right, overview)
        return _address(figure)


def largest_shock(overview: Overview) -> str:
    with _figure(0.45 * _WIDTH, 2.0, top=0.25) as figure:
        _time.largest_shock(figure.subplots(), overview)
        return _address(figure)


def spectra(bands: Sequence[Any], bandwidth: Sequence[Any], shock: Sequence[Any]) -> str:
    """From the spectra of a file's channels, in one unit and order."""
    with _figure(_WIDTH, 4.2, top=0.25) as figure:
        grid = figure.add_gridspec(2, 2, hspace=0.45, wspace=0.25)
        top, left, right = map(figure.add_subplot, (grid[0, :], grid[1, 0], grid[1, 1]))
        unit = bands[0].unit
        _spectra.bands(top, _spectra.signals_of(bands), unit)
        _spectra.bandwidth(left, _spectra.signals_of(bandwidth), unit)
        _spectra.shock(right, _spectra.signals_of(shock), unit, "acceleration")
        for ax, results in ((left, bandwidth), (right, shock)):
            if len(results) > 1 and (legend := ax.get_legend()):  # the one above serves
                legend.remove()
        if len(bands) > _spectra.MOST_IN_A_ROW:  # the legend stands to the right
            figure.set_layout_engine("constrained")
        return _address(figure)


@contextmanager
def _figure(width: float, height: float, *, fitted: bool = False, **own: float) -> Iterator[Figure]:
    """In one style, whatever the user's matplotlibrc says."""
    with style.library("matplotlib.style").context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has more fonts
        make = style.library("matplotlib.figure").Figure
        figure = make((width, height), layout="constrained" if fitted else None)
        left, right, bottom, top = (_MARGINS | own).values()
        if not fitted:
            ends = 1 - right / width, 1 - top / height
            figure.subplots_adjust(left / width, bottom / height, *ends)
        yield figure


def _address(figure: Figure) -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
