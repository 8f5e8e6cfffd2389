"""The plots of how the power is distributed over the samples."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vibshock._analyses.curve import POINTS, curve_of
from vibshock._base.results import Floats
from vibshock._base.tables import cell
from vibshock._recordings.overviews.signals import Overview
from vibshock.plot import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BARS = 50


def energy_curve(ax: Axes, overview: Overview, xscale: str) -> Axes:
    x, y = curve_of(overview.histogram, POINTS)
    metrics, threshold = overview.metrics, overview.threshold
    curves = [
        *ax.plot(x, y, color=style.SIGNAL, lw=1.8, label="Signal", zorder=3),
        *ax.plot(*harmonic_curve(), color=style.GUIDE, lw=1, ls="--", label="Harmonic"),
        *ax.plot(*noise_curve(), color=style.GUIDE, lw=1.2, ls=":", label="Noise"),
    ]
    if xscale == "logit":
        _logit_axis(ax, x[x < 1].max())
    else:
        ax.set_xlim(0, 1.01)
    ax.axhline(threshold, color=style.ENERGY, lw=1)
    note = partial(ax.annotate, textcoords="offset points", color=style.ENERGY, fontsize="small")
    note("Threshold", (0, threshold), (3, 3), xycoords=ax.get_yaxis_transform())
    if metrics.n_low:
        crossing = metrics.n_low / metrics.samples, threshold
        ax.plot(*crossing, "o", color=style.ENERGY, ms=5, zorder=4)
        # The curve passes below on the left, and above on the right.
        has_room = (ax.transScale + ax.transLimits).transform(crossing)[0] < 0.7
        offset, side = ((3, -11), "left") if has_room else ((-5, 4), "right")
        note(f"VSI {cell(metrics.vsi_energy, 3)}", crossing, offset, ha=side)
    ax.set_ylim(0, 1.01)
    style.label_axes(ax, f"Share of {_samples(overview)}, smallest first", "Share of energy")
    style.legend_above(ax, curves)
    return ax


def _samples(overview: Overview) -> str:
    return "samples" if overview.operations is None else "samples in operations"


def _logit_axis(ax: Axes, last: float) -> None:
    from vibshock.plot._ticks import NinesLocator, share_text

    nines = max(math.ceil(-math.log10(1 - last) - 1e-6), 3)
    ax.set_xscale("logit")
    ax.set_xlim(0.01, 1 - 10.0**-nines)
    ax.xaxis.set_major_locator(NinesLocator(nines))
    ax.xaxis.set_major_formatter(share_text)
    ax.set_xticks([], minor=True)


def harmonic_curve() -> tuple[Floats, Floats]:
    x = np.sin(np.linspace(0, np.pi / 2, 200))  # dense at the steep end
    return x, x - np.sin(np.pi * x) / np.pi


def noise_curve() -> tuple[Floats, Floats]:
    """Of Gaussian noise, through the magnitude z in units of the RMS."""
    z = np.linspace(0, 7, 300)
    x = np.array([math.erf(value / math.sqrt(2)) for value in z])
    return x, x - math.sqrt(2 / np.pi) * z * np.exp(-z * z / 2)


def power_histogram(ax: Axes, overview: Overview) -> Axes:
    lower, upper, counts = overview.histogram.T
    peak = overview.metrics.peak or 1.0
    # The core's bins are at least ten times narrower than a bar.
    heights, edges = np.histogram(((lower + upper) / peak / 2) ** 2, _BARS, (0, 1), weights=counts)
    ax.stairs(heights, edges * peak * peak, fill=True, color=style.SIGNAL)
    ax.set_yscale("log")
    ax.set_ylim(0.5, max(2 * heights.max(), 20))
    style.label_axes(ax, f"Power ({style.squared(overview.unit)})", _samples(overview).capitalize())
    return ax
