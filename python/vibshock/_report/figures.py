"""The report's figures, as SVG images. They need no display and leave pyplot alone."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from vibshock._base import html
from vibshock.plot import _distribution, _operations, _time
from vibshock.plot import _spectrum_lines as lines
from vibshock.plot import _style as style
from vibshock.plot._overview import Overview
from vibshock.plot._scatter import Point, level_against_index

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 9.0  # inches
_STYLE = {"font.size": 9, "svg.hashsalt": "vibshock", "axes.formatter.limits": (-4, 6)}


def signal_image(overview: Overview, description: str) -> str:
    with _figure(_WIDTH, 6.0) as figure:
        grid = figure.add_gridspec(2, height_ratios=(1.75, 1))
        in_time, below = (figure.add_subfigure(grid[row]) for row in (0, 1))
        top, middle = in_time.subplots(2, height_ratios=(1.5, 1))
        left, centre, right = below.subplots(1, 3, width_ratios=(1.45, 1, 1))
        _time.waveform(top, overview).set_xlabel("")
        _time.over_time(middle, overview, "energy")
        _distribution.energy_curve(left, overview, "logit")
        _distribution.power_histogram(centre, overview)
        _time.running_energy(right, overview)
        return _image(figure, description)


def shock_image(overview: Overview) -> str:
    with _figure(_WIDTH / 2, 2.1) as figure:
        _time.largest_shock(figure.subplots(), overview)
        return _image(figure, "The largest shock, close up")


def timeline_image(overview: Overview, groups: Sequence[str | None], looks: style.Looks) -> str:
    with _figure(_WIDTH, 2.6) as figure:
        _operations.timeline(figure, overview, groups, looks)
        return _image(figure, "The whole recording, with its operations marked")


def spectra_image(bands: Sequence[Any], bandwidth: Sequence[Any], shock: Sequence[Any]) -> str:
    """From the spectra of a file's channels, in one unit and order."""
    with _figure(_WIDTH, 4.8) as figure:
        grid = figure.add_gridspec(2)
        top, below = (figure.add_subfigure(grid[row]) for row in (0, 1))
        left, right = below.subplots(1, 2)
        unit = bands[0].unit
        lines.bands(top.subplots(), lines.signals_of(bands), unit)
        lines.bandwidth(left, lines.signals_of(bandwidth), unit)
        lines.shock(right, lines.signals_of(shock), unit, "acceleration")
        for ax, results in ((left, bandwidth), (right, shock)):
            if len(results) > 1 and (legend := ax.get_legend()):  # the one above serves
                legend.remove()
        return _image(figure, "Third-octave bands, VSL by bandwidth, and shock response spectrum")


def scatter_image(points: Sequence[Point], unit: str | None, looks: style.Looks, of: str) -> str:
    with _figure(_WIDTH, 3.4) as figure:
        level_against_index(figure, points, unit, looks)
        return _image(figure, f"VSL against VSI, with a numbered point per {of}")


@contextmanager
def _figure(width: float, height: float) -> Iterator[Figure]:
    """In one style, whatever the user's matplotlibrc says."""
    with style.library("matplotlib.style").context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page repeats every unit as text
        yield style.library("matplotlib.figure").Figure((width, height), layout="constrained")


def _image(figure: Figure, description: str) -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    data = base64.b64encode(svg.getvalue()).decode()
    return f'<img alt="{html.text(description)}" src="data:image/svg+xml;base64,{data}">'
