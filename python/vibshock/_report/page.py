"""The report's text and tables."""

import os
import shlex
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any, NamedTuple, cast

import numpy as np

from vibshock._base.build_info import build_info
from vibshock._base.html import table, text
from vibshock._base.results import ChannelMetrics
from vibshock._recordings.exposure import exposure_of
from vibshock._report.figures import scatter_image, shock_image, signal_image
from vibshock.plot._overview import Overview
from vibshock.plot._scatter import Point
from vibshock.plot._style import looks_for, unit_text

_MAIN = {
    "VSI energy": "vsi_energy",
    "VSL energy": "vsl_energy",
    "VSI WMS": "vsi_wms",
    "VSL WMS": "vsl_wms",
    "VSI kurtosis": "vsi_kurtosis",
    "RMS": "rms",
    "Peak": "peak",
}
_ALL = _MAIN | {"Crest factor": "crest_factor", "RMQ": "rmq", "Mean": "mean"}
_GUIDE = (
    "The vibration shock index (VSI) says how much of a signal's energy comes in short bursts, and "
    "the vibration shock level (VSL) how strong they are. With the default settings, the VSI by "
    "cumulative energy is 1 for a harmonic vibration and 2 for noise; by weighted mean square "
    "(WMS) it is 1.3 and 2.2. Neither is a measure of health risk."
)


class Section(NamedTuple):
    """A recording. Only its HTML is kept, so that many take little memory."""

    number: int
    results: list[ChannelMetrics]
    html: str


def section(
    number: int, overviews: Sequence[Overview], notes: Sequence[str], exposure_time: float | None
) -> Section:
    results = [cast(ChannelMetrics, overview.metrics) for overview in overviews]
    rows = [[_name(r), _unit(r), *(getattr(r, name) for name in _ALL.values())] for r in results]
    # Ahead of the notes, to which it may add.
    exposure = "" if exposure_time is None else _exposure(results, exposure_time)
    parts = [
        f'<section class="recording" id="recording-{number}"><h2>{text(results[0].file)}</h2>',
        *(f'<p class="warning"><b>Warning:</b> {text(note)}</p>' for note in notes),
        table(["Channel", "Unit", *_ALL], rows, names=2),
        exposure,
        *(_signal(result, overview) for result, overview in zip(results, overviews, strict=True)),
        "</section>",
    ]
    return Section(number, results, "\n".join(parts))


def page(
    sections: Sequence[Section],
    missing: Sequence[tuple[str, str]],
    settings: Mapping[str, Any],
    command: Sequence[str],
) -> str:
    several = len(sections) > 1
    subject = f"{len(sections)} recordings" if several else _short(sections[0].results[0].file)
    css = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Vibration shock report: {text(subject)}</title>",
        f"<style>\n{css}</style></head><body>",
        f'<h1>Vibration shock report</h1><p class="quiet">{_GUIDE}</p>',
        *(
            f'<p class="warning"><b>Not analysed:</b> {text(file)}<br>{text(error)}</p>'
            for file, error in missing
        ),
        _comparison(sections) if several else "",
        *(one.html for one in sections),
        _settings(settings, command),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _comparison(sections: Sequence[Section]) -> str:
    """Only results in one unit and weighting share a plot."""
    points = [(one.number, result) for one in sections for result in _leading(one.results)]
    alike: dict[tuple[str | None, str | None], list[Point]] = {}
    for number, result in points:
        alike.setdefault((_unit(result), result.weighting), []).append(Point(number, result))
    files = [one.results[0].file for one in sections]
    names = files if len(set(map(_short, files))) < len(set(files)) else list(map(_short, files))
    rows = [
        [n, names[n - 1], _name(r), _unit(r), *(getattr(r, name) for name in _MAIN.values())]
        for n, r in points
    ]
    figures = (
        f"<figure>{scatter_image(group, unit, looks_for([None]), 'recording')}"
        f"<figcaption>Weighting: {text(weighting or 'none')}</figcaption></figure>"
        for (unit, weighting), group in alike.items()
    )
    return (
        '<section id="comparison"><h2>Comparison</h2><p class="quiet">Each recording is shown by '
        "its vector, or else by its channel with the highest VSL (WMS).</p>"
        f"{table(['No.', 'File', 'Channel', 'Unit', *_MAIN], rows, names=4)}"
        f"{''.join(figures)}</section>"
    )


def _leading(results: Sequence[ChannelMetrics]) -> list[ChannelMetrics]:
    """One result for each weighting."""
    ranked = sorted(results, key=lambda result: (result.channel == "vector", result.vsl_wms))
    best = {result.weighting: result for result in ranked}
    return [best[weighting] for weighting in dict.fromkeys(r.weighting for r in results)]


def _exposure(results: Sequence[ChannelMetrics], seconds: float) -> str:
    found = exposure_of(results, seconds)
    hours = [seconds / 3600, found["time_to_action"] / 3600, found["time_to_limit"] / 3600]
    header = ["a_hv (m/s²)", "Daily use (h)", "A(8) (m/s²)"]
    header += ["Hours to the action value, 2.5 m/s²", "Hours to the limit value, 5 m/s²"]
    row = [found["a_hv"], hours[0], found["a8"], *hours[1:]]
    return f"<h3>Daily exposure</h3>{table(header, [row])}"


def _signal(result: ChannelMetrics, overview: Overview) -> str:
    clock = overview.clock
    facts = f"{result.samples:,} samples"
    if clock.sample_rate is not None:
        start, end = clock.at(overview.edges[[0, -1]])
        facts += f" at {clock.sample_rate:,.9g} Hz, from {start:.6g} s to {end:.6g} s"
    plots = f"{_name(result)}: waveform, VSI and VSL over time, energy curve, histogram and W(t)"
    return (
        f'<section class="signal"><h3>{text(_name(result))} <span class="quiet">'
        f"{text(_short(result.file))}, {facts}</span></h3>{signal_image(overview, plots)}"
        f"{_shocks(overview)}</section>"
    )


def _shocks(overview: Overview) -> str:
    shocks, unit = overview.shocks, unit_text(overview.unit)
    if shocks is None:
        return "<p>Finding the single shocks needs a sample rate (--sample-rate).</p>"
    if not shocks.count:
        return f"<p>No shocks above a level of {text(shocks.level)} ({text(unit)}).</p>"
    counted = "1 shock reaches" if shocks.count == 1 else f"{shocks.count:,} shocks reach"
    rate = f"a repetition rate of {shocks.repetition_rate:.4g} Hz and " if shocks.count > 1 else ""
    summary = (
        f"{counted} a level of {text(shocks.level)} ({text(unit)}), with {rate}a duty cycle of "
        f"{100 * shocks.duty_cycle:.3g}&nbsp;%. "
    )
    if shocks.duty_cycle > 0.5:
        summary += "A duty cycle this high means steady vibration rather than separate shocks. "
    rows = [
        [rank, f"{shocks.time[i]:.5f}", float(shocks.peak[i]), 1000 * float(shocks.width[i])]
        for rank, i in enumerate(np.argsort(-shocks.peak, kind="stable"), 1)
    ]
    return (
        f"<p>{summary}Unlike the VSI, these figures depend on the level and the gap.</p>"
        f'<div class="shocks">{shock_image(overview) if overview.close_up else ""}'
        f"{table(['Largest', 'Time (s)', f'Peak ({unit})', 'Width (ms)'], rows)}</div>"
    )


def _settings(settings: Mapping[str, Any], command: Sequence[str]) -> str:
    info = build_info()
    plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in settings.items()}
    listed = ", ".join(f"{name}={value!r}" for name, value in plain.items() if value is not None)
    words = ["vibshock", *command]
    return (
        f'<section id="settings"><h2>Settings</h2><p>Made by vibshock {text(info["version"])}, '
        "after Johannisson and Lindell, <i>Definition and Quantification of Shock/Impact/Transient "
        "Vibrations</i> (RISE, 2022).</p>"
        f"{f'<pre>{text(shlex.join(words))}</pre>' if command else ''}"
        f"<pre>{text(listed)}</pre></section>"
    )


def _name(result: ChannelMetrics) -> str:
    notes = [result.weighting, None if result.quantity == "acceleration" else result.quantity]
    return ", ".join([result.channel, *filter(None, notes)])


def _unit(result: ChannelMetrics) -> str | None:
    return result.unit and unit_text(result.unit)


def _short(file: str) -> str:
    return " + ".join(os.path.basename(one) for one in file.split(" + "))
