"""Draws spectra that have been computed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vibshock._analyses.spectra.bandwidth import ENOUGH
from vibshock._analyses.spectra.results import Spectrum
from vibshock._base.tables import cell
from vibshock._base.units import readable, unit_of
from vibshock._base.wording import printable
from vibshock._filters.bands import BandChoice
from vibshock.plot import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DECADES = 5  # of the level, below which a band is no more than the filters' leakage
_DASHES = ("-", "--", "-.", ":")
MOST_IN_A_ROW = 5


class Signal(NamedTuple):
    """One channel's fields: arrays in the order of ascending frequency, or single values."""

    name: str
    fields: dict[str, Any]


def signals_of(results: Sequence[Spectrum]) -> list[Signal]:
    """Each is named by what sets it apart from the others."""
    found: list[tuple[list[Any], dict[str, Any]]] = []
    for result in results:
        along, labels = getattr(result, result._along[0]), getattr(result, "_labels", None)
        columns = result._columns()
        rows = {
            name: np.moveaxis(value, result.axis, -1).reshape(-1, along.size)[:, along.argsort()]
            for name, value in columns.items()
            if isinstance(value, np.ndarray)
        }
        count = len(rows[result._along[0]])
        channels = [columns.get("channel") or (labels and labels.name)]
        if count > 1:
            is_named = labels and len(labels.channels) == 1
            channels = labels.channels[0][1] if labels and is_named else list(range(count))
        weighting = columns.get("weighting") or (labels and labels.weighting) or "unweighted"
        for row, channel in enumerate(channels):
            own = {name: values[row] for name, values in rows.items()}
            found.append(([columns.get("file"), channel, weighting], columns | own))
    differ = [len(set(map(str, one))) > 1 for one in zip(*(n for n, _ in found), strict=True)]
    return [
        Signal(", ".join(map(str, np.array(names, object)[differ])) or str(number), fields)
        for number, (names, fields) in enumerate(found, 1)
    ]


def bands(ax: Axes, signals: Sequence[Signal], unit: str | None) -> Axes:
    factor, unit = readable(unit)
    handles = []
    for (_, fields), look in zip(signals, _looks(signals), strict=True):
        centres, half = fields["frequency"], BandChoice(fields["fraction"]).half_width
        edges, levels = np.append(centres / half, centres[-1] * half), factor * fields["rms"]
        handles.append(ax.stairs(levels, edges, baseline=None, lw=1.5, **look))
        if len(signals) == 1:
            ax.stairs(levels, edges, fill=True, color=style.SIGNAL, alpha=0.2, lw=0)
    _log_levels(ax, [factor * fields["rms"] for _, fields in signals])
    width = {1: "Octave", 3: "Third-octave"}[signals[0].fields["fraction"]]
    legend = handles if len(handles) > 1 else []
    return _finish(ax, f"{width} band (Hz)", f"RMS ({style.unit_text(unit)})", legend)


def shock(ax: Axes, signals: Sequence[Signal], unit: str | None, response: str) -> Axes:
    is_velocity = response == "pseudo_velocity"
    factor, unit = readable(unit_of("velocity", unit) if is_velocity else unit)
    shown = [(fields, response if is_velocity else "maximax") for _, fields in signals]
    looks = _looks(signals)
    if len(signals) == 1 and not is_velocity:
        shown += [(signals[0].fields, "positive"), (signals[0].fields, "negative")]
        looks = [
            {"label": "Maximax", "color": style.ENVELOPE, "lw": 3},
            {"label": "Positive", "color": style.ENERGY, "ls": "--", "lw": 1.3},
            {"label": "Negative", "color": style.RMS, "ls": ":", "lw": 1},
        ]
    handles = []
    for (fields, name), look in zip(shown, looks, strict=True):
        marker = "o" if len(fields[name]) < 10 else ""
        handles += ax.plot(fields["frequency"], factor * fields[name], marker=marker, **look)
    _log_levels(ax, [factor * fields[name] for fields, name in shown])
    qs = ", ".join(dict.fromkeys(f"{fields['q']:g}" for _, fields in signals))
    level = f"{'Pseudo-velocity' if is_velocity else 'Peak response'} ({style.unit_text(unit)})"
    return _finish(ax, f"Natural frequency (Hz), Q = {qs}", level, handles * (len(handles) > 1))


def bandwidth(ax: Axes, signals: Sequence[Signal], unit: str | None) -> Axes:
    factor, unit = readable(unit)
    is_lone, handles = len(signals) == 1, []
    for (name, fields), look in zip(signals, _looks(signals), strict=True):
        cutoffs, levels = fields["cutoff"], factor * fields["vsl_wms"]
        enough, is_rising = (np.ravel(fields[key])[0] for key in ("cutoff_90", "still_rising"))
        if is_lone:
            look |= {"color": style.WMS, "label": "VSL (WMS)"}
        elif is_rising:
            look["label"] += " (rising)"
        handles += ax.plot(cutoffs, levels, marker=".", lw=1.8, **look)
        ring = {"ms": 10, "mfc": "none", "color": look["color"], "ls": "", "marker": "o"}
        ax.plot(cutoffs[cutoffs == enough], levels[cutoffs == enough], **ring)
        if is_lone:
            handles += ax.plot(cutoffs, factor * fields["rms"], "--", color=style.RMS, label="RMS")
        if is_lone and enough > 0:
            ax.axhline(ENOUGH * levels[-1], color=style.GUIDE, lw=1, ls=":")
            name = f"90 % by {cell(enough, 3)} Hz{', still rising' if is_rising else ''}"
            handles += ax.plot([], [], label=name, **ring)
    ax.set_ylim(bottom=0)
    level = f"{'Level' if is_lone else 'VSL by WMS'} ({style.unit_text(unit)})"
    return _finish(ax, "Upper corner of the band (Hz)", level, handles)


def _looks(signals: Sequence[Signal]) -> list[dict[str, Any]]:
    looks = style.looks_for(map(str, range(len(signals)))).values()
    return [
        {"label": f" {printable(name)}", "color": look.color, "ls": _DASHES[number % len(_DASHES)]}
        for number, ((name, _), look) in enumerate(zip(signals, looks, strict=True))
    ]


def _log_levels(ax: Axes, curves: Sequence[Any]) -> None:
    levels = np.concatenate(curves)
    if (levels := levels[levels > 0]).size:  # silence stays on a linear axis
        ax.set_yscale("log")
        top = levels.max()
        ax.set_ylim(min(max(levels.min() / 1.5, top / 10**_DECADES), top / 10), 1.5 * top)


def _finish(ax: Axes, x: str, y: str, handles: Sequence[Any]) -> Axes:
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter(lambda f, _: f"{f / 1000:g}k" if f >= 1000 else f"{f:g}")
    low, high = ax.get_xlim()
    ticker = style.library("matplotlib.ticker")
    if high < 50 * low:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    style.label_axes(ax, x, y)
    if len(handles) > MOST_IN_A_ROW:
        ax.legend(handles=handles[:12], loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    elif handles:
        style.legend_above(ax, handles)
    if legend := ax.get_legend():
        for text in legend.get_texts():
            text.set_parse_math(False)
    return ax
