"""The plots against time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vibshock._analyses.shocks import Shocks
from vibshock._base.results import Floats
from vibshock._base.tables import cell
from vibshock._recordings.overviews.signals import Overview
from vibshock._recordings.overviews.windows import Clock
from vibshock.plot import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_MOST_MARKERS = 60
_MOST_POINTS = 4000  # of a line
_MOST_SHADED = 100  # operations; more would be a pattern of stripes


def envelope(ax: Axes, overview: Overview) -> None:
    edges, low, high = overview.edges, overview.minimum, overview.maximum
    time = overview.clock.at((edges[:-1] + edges[1:] - 1) / 2)
    ax.fill_between(time, low, high, color=style.ENVELOPE, linewidth=0)
    for side in (low, high):  # the outline keeps a peak of one bucket visible
        ax.plot(time, side, color=style.ENVELOPE, linewidth=0.9)
    _finish(ax, overview, f"{overview.quantity.capitalize()} ({style.unit_text(overview.unit)})")


def waveform(ax: Axes, overview: Overview) -> Axes:
    envelope(ax, overview)
    low, metrics = overview.minimum, overview.metrics
    handles = []
    for name, level, color, dashes in (
        ("RMS", metrics.rms, style.RMS, ":"),
        ("VSL (energy)", metrics.vsl_energy, style.ENERGY, "--"),
        ("VSL (WMS)", metrics.vsl_wms, style.WMS, "-."),
    ):
        label = f"{name} {cell(level, 3)}"
        handles.append(ax.axhline(level, color=color, ls=dashes, lw=1.1, label=label))
        if low.min() < 0:
            ax.axhline(-level, color=color, ls=dashes, lw=1.1)
    if overview.shocks is not None and overview.shocks.count:
        handles.append(_mark_shocks(ax, overview, overview.shocks))
    if overview.operations is not None:
        patch = style.library("matplotlib.patches").Patch
        handles.insert(0, patch(color=style.RUNNING, label="While the tool runs:"))
    style.legend_above(ax, handles)
    return ax


def _mark_shocks(ax: Axes, overview: Overview, shocks: Shocks) -> Line2D:
    """A ring around each peak, on the side of zero where its bucket reaches further."""
    bucket = np.searchsorted(overview.clock.at(overview.edges), shocks.time, side="right") - 1
    signs = np.where(overview.maximum[bucket] >= -overview.minimum[bucket], 1, -1)
    label = "Largest shocks" if shocks.count > shocks.time.size else "Shocks"
    return ax.plot(
        shocks.time, signs * shocks.peak, "o", ms=6, mfc="none", mec=style.RMS, label=label
    )[0]


def largest_shock(ax: Axes, overview: Overview) -> Axes:
    assert overview.close_up is not None
    assert overview.shocks is not None
    peak, samples = overview.close_up
    time = (np.arange(samples.size) - peak) * overview.clock.span(1000)
    ax.plot(time, samples, color=style.SIGNAL, lw=1)
    if not np.isnan(overview.shocks.level):  # operations each have their own
        for sign in (1, -1) if samples.min() < 0 else (1,):
            level = ax.axhline(sign * overview.shocks.level, color=style.GUIDE, ls="--", lw=1)
        level.set_label("Shock level")
        style.legend_above(ax, [level])
    ax.margins(x=0)
    style.label_axes(ax, "Time from the largest peak (ms)", style.unit_text(overview.unit))
    return ax


def running_energy(ax: Axes, overview: Overview) -> Axes:
    clock = overview.clock
    time, energy = clock.at(overview.edges), overview.energy * clock.span(1)
    ax.plot(time, energy, color=style.SIGNAL)
    ax.plot(time[[0, -1]], energy[[0, -1]], "--", color=style.GUIDE, lw=1)  # steady power
    interval = "samples" if clock.sample_rate is None else "s"
    _finish(ax, overview, f"Energy W ({style.squared(overview.unit)}·{interval})")
    return ax


def over_time(ax: Axes, overview: Overview, method: str) -> Axes:
    assert overview.windows is not None
    length, middles, *_ = overview.windows
    clock = overview.clock
    vsi, vsl = (getattr(overview.windows, f"{name}_{method}") for name in ("vsi", "vsl"))
    time = clock.at(middles)
    marker, width = ("o", 1.3) if vsi.size <= _MOST_MARKERS else ("", 0.8)
    if overview.operations is not None and not marker:
        marker, width = ".", 0.8 * bool(length)  # a single window would make no line
    kind = "WMS" if method == "wms" else method
    right = ax.twinx()
    handles = []
    for side, name, values, color, dashes in (
        (ax, "VSI", vsi, style.SIGNAL, "-"),
        (right, "VSL", vsl, style.ENERGY, "--" if marker == "o" else "-"),
    ):
        line = _thinned(time, values)
        handles += side.plot(
            *line, color=color, ls=dashes, lw=width, marker=marker, ms=3.5, mew=0, clip_on=False
        )
        handles[-1].set_label(f"{name} ({kind})")
        side.tick_params(axis="y", labelcolor=color)
        side.yaxis.label.set_color(color)
        # Unequal headroom keeps two level lines from hiding each other.
        top = np.nanmax(values, initial=0) * (1.1 if side is ax else 1.35)
        side.set_ylim(0, top or 1)
    _finish(ax, overview, "VSI")
    span = f"{clock.span(length or 0):.4g} {'samples' if clock.sample_rate is None else 's'}"
    steps = f"in windows of {span}" if length else "operation by operation"
    ax.set_xlabel(f"{_time_label(clock)}, {steps}")
    right.set_ylabel(f"VSL ({style.unit_text(overview.unit)})", parse_math=False)
    style.legend_above(ax, handles)
    return ax


def _time_label(clock: Clock) -> str:
    return "Time (samples)" if clock.sample_rate is None else "Time (s)"


def _thinned(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest of each stretch, where there are more than can be seen."""
    if values.size <= _MOST_POINTS:
        return time, values
    starts = np.linspace(0, values.size, _MOST_POINTS // 2, endpoint=False).astype(np.intp)
    ends = [extreme.reduceat(values, starts) for extreme in (np.fmin, np.fmax)]
    return np.repeat(time[starts], 2), np.column_stack(ends).ravel()


def _finish(ax: Axes, overview: Overview, label: str) -> None:
    start, end = overview.clock.at(overview.edges[[0, -1]])
    margin = 0.005 * (end - start)  # so that the frame hides no peak at either end
    ax.set_xlim(start - margin, end + margin)
    style.label_axes(ax, _time_label(overview.clock), label)
    if (found := overview.operations) is not None and found.count <= _MOST_SHADED:
        spans = zip(found.start, found.stop, strict=True)
        shade = style.library("matplotlib.collections").PolyCollection(
            [[(a, 0), (a, 1), (b, 1), (b, 0)] for a, b in spans],
            facecolors=style.RUNNING,
            transform=ax.get_xaxis_transform(),
            zorder=0,
        )
        ax.add_collection(shade, autolim=False)
