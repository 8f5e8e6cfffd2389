"""What the parts of the report call results, and the order in which they show them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from vibshock._base.html import Bounded
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.units import in_metres_per_second_squared
from vibshock._recordings.setup.sensors import is_vector
from vibshock.plot._style import unit_text

MAIN = {
    "VSI energy": "vsi_energy",
    "VSL energy": "vsl_energy",
    "VSI WMS": "vsi_wms",
    "VSL WMS": "vsl_wms",
    "VSI kurtosis": "vsi_kurtosis",
    "RMS": "rms",
    "Peak": "peak",
}


def cells(values: Mapping[str, Any], names: Iterable[str]) -> list[Any]:
    """Each value with the interval that it may have, from flat columns."""
    return [
        Bounded(values[name], values[f"{name}_interval_low"], values[f"{name}_interval_high"])
        if values.get(f"{name}_interval_low") is not None
        else values[name]
        for name in names
    ]


def vectors_first(results: Sequence[ChannelMetrics]) -> list[int]:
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


def leading(results: Sequence[ChannelMetrics]) -> list[int]:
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


def name_of(result: ChannelMetrics) -> str:
    notes = [result.weighting, None if result.quantity == "acceleration" else result.quantity]
    return ", ".join([result.channel, *filter(None, notes)])


def unit_of(result: ChannelMetrics) -> str | None:
    return result.unit and unit_text(result.unit)


def short(file: str) -> str:
    return " + ".join(os.path.basename(one) for one in file.split(" + "))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def duration(seconds: float) -> str:
    if seconds < 3600:
        return f"{seconds:.4g} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min"
