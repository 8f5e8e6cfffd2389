"""What the report shows of `analyze`'s results: each recording's, and their comparison."""

import os
from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from vibshock._analyses.shocks import is_steady
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.tables import METRICS, ResultTable
from vibshock._base.units import in_metres_per_second_squared, readable
from vibshock._recordings.display import readable_values
from vibshock._recordings.overviews.signals import Overview
from vibshock._recordings.overviews.steps import Overviews
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.setup.sensors import VECTOR, is_vector
from vibshock._recordings.summary import folder_of
from vibshock._recordings.tables import metrics as tables
from vibshock._report import figures
from vibshock._report.overview import timeline
from vibshock._report.page import short
from vibshock.plot._scatter import METHODS, Point
from vibshock.plot._style import looks_for, unit_text

_DIGITS = 5


class Shown(NamedTuple):
    """How much to show of a recording."""

    confidence: float | None
    exposure_time: float | None
    details: bool  # the plots of every channel, and not only of those that stand for the rest
    timeline: bool


def recording(outcome: Outcome, whole: Outcome | None, shown: Shown) -> dict[str, Any]:
    """The values of `recording.html`. `whole` has the pauses, if they were left out unasked."""
    results, found = outcome.results, outcome.get(Overviews)
    assert found is not None
    places = [i for i in _vectors_first(results) if shown.details or i in _leading(results)]
    seconds = shown.exposure_time or 0
    values: dict[str, Any] = {
        "metrics": _metrics(results, shown.confidence),
        "exposures": [tables.exposure_blocks(outcome, i, seconds) for i in outcome.exposures],
        "whole": whole and _metrics(whole.results, shown.confidence),
        "whole_exposures": [tables.exposure_blocks(whole, i, seconds) for i in whole.exposures]
        if whole
        else [],
        "signals": [_signal(outcome, index, found.signals[index]) for index in places],
        "has_more": len(places) < len(results),
        "operations": None,
    }
    if (breakdown := outcome.breakdown) is not None:
        groups = [label or None for label in breakdown.labels]
        looks = looks_for(groups)
        values["operations"] = {
            "line": tables.operations_line(outcome),
            "looks": looks,
            "timeline": shown.timeline and timeline(outcome, groups, looks),
            "signals": [
                (
                    _name(results[index]),
                    _unit(results[index]),
                    _short(tables.operations_table(outcome, [index], shown.confidence)),
                    figures.scatter(
                        [
                            Point(number, readable_values(part.values), group)
                            for number, (group, part) in enumerate(
                                zip(groups, breakdown.parts(index), strict=False), 1
                            )
                        ],
                        _unit(results[index]),
                        looks,
                        METHODS,
                    ),
                )
                for index in _leading(results)
            ],
        }
    return values


def _metrics(results: Sequence[ChannelMetrics], confidence: float | None) -> ResultTable:
    ordered = (results[index] for index in _vectors_first(results))
    rows = (([_name(one), _unit(one)], readable_values(one.to_dict())) for one in ordered)
    keys = [*METRICS, "crest_factor", "rmq", "mean"]
    return _short(tables.metrics_table(["channel", "unit"], rows, confidence, keys))


def _short(table: ResultTable) -> ResultTable:
    return table._replace(digits=min(table.digits, _DIGITS))


def _signal(outcome: Outcome, index: int, overview: Overview) -> dict[str, Any]:
    result, shocks, breakdown = outcome.results[index], overview.shocks, outcome.breakdown
    metrics = overview.metrics
    return {
        "name": _name(result),
        "result": result,
        "overview": overview,
        "times": overview.clock.at(overview.edges[[0, -1]]).tolist(),
        "picture": result.samples and figures.signal(overview),
        "close_up": overview.close_up and figures.largest_shock(overview),
        "largest": shocks and _short(tables.largest_shocks(shocks)),
        "by_operation": breakdown and _short(tables.shocks_by_operation(outcome, index)),
        "is_steady": shocks and is_steady(metrics.vsi_wms, metrics.rms, shocks.level),
    }


def comparison(outcomes: Sequence[Outcome], confidence: float | None) -> dict[str, Any]:
    """The values of `comparison.html`. Only results in one unit and weighting share a plot."""
    files = [outcome.file for outcome in outcomes]
    folders = _folders(files)
    is_clear = len(set(zip(folders, map(short, files), strict=True))) == len(set(files))
    rows = []
    alike: dict[tuple[str | None, str | None], list[Point]] = {}
    for number, (outcome, folder) in enumerate(zip(outcomes, folders, strict=True), 1):
        for result in (outcome.results[place] for place in _leading(outcome.results)):
            sensor = result.channel.removesuffix(VECTOR).strip() if is_vector(result) else ""
            group = ", ".join(filter(None, [folder, sensor]))
            point = Point(number, readable_values(result.to_dict()), group or None)
            alike.setdefault((_unit(result), result.weighting), []).append(point)
            file = os.path.join(folder, short(outcome.file)) if is_clear else outcome.file
            rows.append(([number, file, _name(result), _unit(result)], point.values))
    looks = looks_for(point.group for points in alike.values() for point in points)
    return {
        "table": _short(tables.metrics_table(["No.", "file", "channel", "unit"], rows, confidence)),
        "looks": looks,
        "has_operations": any(outcome.breakdown for outcome in outcomes),
        "plots": [
            (weighting, figures.scatter(points, unit, looks, METHODS))
            for (unit, weighting), points in alike.items()
        ],
    }


def _folders(files: Sequence[str]) -> list[str]:
    """The groups of a summary, without the start that they share."""
    parts = [os.path.abspath(folder_of(file)).split(os.sep) for file in files]
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*parts, strict=False))))
    if len({tuple(own) for own in parts}) > 1 and min(map(len, parts)) == shared:
        shared -= 1  # the outermost folder needs a name too
    return [os.sep.join(own[shared:]) for own in parts]


def _vectors_first(results: Sequence[ChannelMetrics]) -> list[int]:
    """Positions among `analyze_file`'s results, with each vector moved ahead of its axes."""
    order: list[int] = []
    first_axis = 0
    for place, result in enumerate(results):
        if place and result.weighting != results[place - 1].weighting:
            first_axis = place
        order.insert(first_axis if is_vector(result) else place, place)
        if is_vector(result):
            first_axis = place + 1
    return order


def _leading(results: Sequence[ChannelMetrics]) -> list[int]:
    """For each weighting the positions of its vectors, or else that of its highest VSL."""
    places: dict[str | None, list[int]] = {}
    for place, result in enumerate(results):
        places.setdefault(result.weighting, []).append(place)
    found = []
    for own in places.values():
        measured = [place for place in own if results[place].samples] or own
        vectors = [place for place in own if is_vector(results[place])]
        found += vectors or [max(reversed(measured), key=lambda place: _rank(results[place]))]
    return found


def _rank(result: ChannelMetrics) -> tuple[bool, float]:
    """A grip force or a temperature must not outweigh the accelerations."""
    size = in_metres_per_second_squared(result.unit)
    return size is not None, (size or 1) * result.vsl_wms


def _name(result: ChannelMetrics) -> str:
    notes = [result.weighting, None if result.quantity == "acceleration" else result.quantity]
    return ", ".join([result.channel, *filter(None, notes)])


def _unit(result: ChannelMetrics) -> str | None:
    return result.unit and unit_text(readable(result.unit)[1])
