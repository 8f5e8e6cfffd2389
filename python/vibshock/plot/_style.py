"""What the plots share: colours, labels and legends."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from vibshock._base.errors import require
from vibshock._base.tables import raised

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From the Okabe-Ito palette. Lines differ in their dashes too, for print in grey.
SIGNAL, ENERGY, WMS, RMS, GUIDE = "#0072b2", "#d55e00", "#009e73", "#222222", "#808080"
FAULT = "#fadfcf"
RUNNING = "#fbf0d0"  # behind the operations
ENVELOPE = "#5aa5d2"  # light enough for the levels to show on it

_GROUP_COLORS = (SIGNAL, ENERGY, WMS, "#cc79a7", "#e69f00", "#56b4e9", RMS)
_GROUP_MARKERS = "osD^v"
_MOST_GROUPS = 21  # a longer legend would push the plot aside


class Look(NamedTuple):
    color: str
    marker: str


Looks: TypeAlias = dict[str | None, Look]


def looks_for(groups: Iterable[str | None]) -> Looks:
    """A colour and a marker for each group, or one for all where there are too many to tell."""
    names = list(dict.fromkeys(groups))
    if len(names) > _MOST_GROUPS:
        return dict.fromkeys(names, Look(SIGNAL, "o"))
    looks = map(Look, cycle(_GROUP_COLORS), cycle(_GROUP_MARKERS))
    return dict(zip(names, looks, strict=False))


def library(module: str) -> ModuleType:
    return require(module, extra="plot", purpose="plotting")


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    new: Axes = library("matplotlib.pyplot").subplots(figsize=(8, 4), layout="constrained")[1]
    return new


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, got {value!r}")


def unit_text(unit: str | None) -> str:
    return raised(unit or "unknown unit")


def squared(unit: str | None) -> str:
    text = unit_text(unit or "unit")
    return "m²/s⁴" if text == "m/s²" else f"{text}²" if text.isalpha() else f"({text})²"


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Units come from files, so a dollar sign in one must not start a formula."""
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    ax.grid(color="#e6e6e6", linewidth=0.6)
    ax.set_axisbelow(True)


def plain_ticks(axis: Any) -> None:
    """For a logarithmic one. Minor ticks and powers of ten would cost most of its drawing time."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(library("matplotlib.ticker").NullLocator())


def legend_above(ax: Axes, handles: Sequence[Any]) -> None:
    """Outside the axes, where it can hide no peak."""
    ax.legend(
        handles=handles,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=len(handles),
        frameon=False,
        fontsize="small",
        borderaxespad=0,
        columnspacing=1.0,
        handletextpad=0.4,
    )
