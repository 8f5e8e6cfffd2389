"""The report's page, and the section of each recording."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import resources
from typing import Any, NamedTuple, cast

import numpy as np

from vibshock._base.build_info import build_info
from vibshock._base.diagnostics import Diagnostic, sentences
from vibshock._base.html import table, text
from vibshock._base.metric_results import ChannelMetrics
from vibshock._recordings.display import readable_result
from vibshock._report.comparison import Entry, comparison
from vibshock._report.exposure import exposure
from vibshock._report.operations import operations
from vibshock._report.signals import signal
from vibshock._report.spectra import Found, spectra
from vibshock._report.wording import MAIN, cells, name_of, short, unit_of, vectors_first
from vibshock.plot._recording import Surveyed

_ALL = MAIN | {"Crest factor": "crest_factor", "RMQ": "rmq", "Mean": "mean"}
_GUIDE = (
    "The vibration shock index (VSI) says how much of a signal's energy comes in short bursts, and "
    "the vibration shock level (VSL) how strong they are. With the default settings, the VSI by "
    "cumulative energy is 1 for a harmonic vibration and 2 for noise; by weighted mean square "
    "(WMS) it is 1.3 and 2.2. Neither is a measure of health risk."
)
_INTERVALS = (
    " Ranges under the figures and bars in the plots are {:g}&nbsp;% confidence intervals. They "
    "describe the scatter from a recording's finite length, not calibration or mounting."
)
_PAUSED = (
    "These are the figures of <code>vibshock analyze</code> without <code>--operations</code>. "
    "Their VSI describes the pauses rather than the tool."
)


class Section(NamedTuple):
    """A recording. Only its HTML is kept, so that many take little memory."""

    entry: Entry
    html: str


def section(
    number: int,
    surveyed: Surveyed,
    found: Found,
    notes: Sequence[Diagnostic],
    exposure_time: float | None,
) -> Section:
    overviews, whole, breakdown = surveyed.overviews, surveyed.whole, surveyed.breakdown
    results = [cast(ChannelMetrics, overview.metrics) for overview in overviews]
    # Ahead of the notes, to which it may add.
    daily = "" if exposure_time is None else exposure(whole, breakdown, exposure_time)
    own_notes = [text for text, _ in sentences(replace(one, file=None) for one in notes)]
    parts = [
        f'<section class="recording" id="recording-{number}"><h2>{text(results[0].file)}</h2>',
        *(f'<p class="warning"><b>Warning:</b> {text(note)}</p>' for note in own_notes),
    ]
    if breakdown:
        parts += [operations(breakdown, overviews), "<h3>While the tool runs</h3>"]
    parts += [_metrics(results), daily]
    if breakdown and whole:
        parts.append(f"<h3>With the pauses</h3><p>{_PAUSED}</p>")
        parts.append(_metrics([readable_result(result) for result in whole]))
    parts.append(spectra(found, has_operations=breakdown is not None))
    for index in vectors_first(results):
        steady = breakdown.steady_operations(index) if breakdown else []
        parts.append(signal(results[index], overviews[index], steady))
    entry = Entry(results, breakdown.operations.count if breakdown else None)
    return Section(entry, "\n".join([*parts, "</section>"]))


def _metrics(results: Sequence[ChannelMetrics]) -> str:
    ordered = (results[index] for index in vectors_first(results))
    rows = [[name_of(r), unit_of(r), *cells(r.to_dict(), _ALL.values())] for r in ordered]
    return table(["Channel", "Unit", *_ALL], rows, names=2)


def page(
    sections: Sequence[Section],
    missing: Sequence[tuple[str, str]],
    settings: Mapping[str, Any],
    command: Sequence[str],
) -> str:
    first = sections[0].entry.results[0]
    several = len(sections) > 1
    subject = f"{len(sections)} recordings" if several else short(first.file)
    intervals = _INTERVALS.format(100 * share) if (share := settings.get("confidence")) else ""
    css = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Vibration shock report: {text(subject)}</title>",
        f"<style>\n{css}</style></head><body>",
        f'<h1>Vibration shock report</h1><p class="quiet">{_GUIDE}{intervals}</p>',
        *(
            f'<p class="warning"><b>Not analysed:</b> {text(file)}<br>{text(error)}</p>'
            for file, error in missing
        ),
        comparison([one.entry for one in sections]) if several else "",
        *(one.html for one in sections),
        _settings(settings, command),
        "</body></html>\n",
    ]
    return "\n".join(parts)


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
