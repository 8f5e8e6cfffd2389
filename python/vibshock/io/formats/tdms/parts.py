"""Properties that change while a TDMS channel is written.

Each stretch of samples gets the scaling that held for it. A new rate or unit begins a new part.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from vibshock._base.errors import RecordingError
from vibshock._base.units import in_metres_per_second_squared
from vibshock.io.formats.tdms.objects import Object
from vibshock.io.meaning.metadata.facts import Fact, names_a_rate, stated_rate
from vibshock.io.meaning.metadata.labels import is_angle_or_length
from vibshock.io.meaning.metadata.vocabulary import UNIT_NAME, seconds_per, words

_MAX_SCALES = 256
_MAX_PARTS = 256
_RATES_AGREE = 0.01  # some loggers measure the step anew for each write
_SCALE = re.compile(r"NI_Scale\[(\d+)\]")
_TIME_UNIT = "wf_xunit_string"

Properties = dict[str, Any]


@lru_cache(maxsize=1024)
def subject_of(name: str) -> str:
    """What a property says of the samples: "scaling", "rate", "unit", or else nothing."""
    if name.startswith(("NI_Scal", "NI_Number_Of_Scales")):
        return "scaling"
    if name == _TIME_UNIT or names_a_rate(name):
        return "rate"
    return "unit" if UNIT_NAME.fullmatch(words(name)) else ""


def in_seconds(properties: Properties) -> Properties:
    step = properties.get("wf_increment")
    if not isinstance(step, float):
        return properties
    unit = str(properties.get(_TIME_UNIT, ""))
    is_time = not is_angle_or_length(str(properties.get("wf_xname", "")), unit)
    return properties | {"wf_increment": step * (seconds_per(unit) or 1) if is_time else 0.0}


class Scaled(NamedTuple):
    """Samples with one of npTDMS's scalings, or with None."""

    start: int
    stop: int
    scaling: Any


class _Stated(NamedTuple):
    """A rate or a unit, and the property that gives it."""

    meaning: Any = None
    name: str = ""
    value: Any = None


@dataclass
class Part:
    """Samples of one rate and unit. `properties` are the channel's own at the end of them."""

    stretches: list[Scaled]
    properties: Properties
    rate: _Stated
    unit: _Stated

    @property
    def samples(self) -> int:
        return self.stretches[-1].stop - self.stretches[0].start

    def describe(self) -> str:
        rate = f" at {self.rate.meaning:.9g} Hz" if self.rate.name else ""
        return f"{self.samples} samples{rate}" + (f" in {self.unit.value}" * bool(self.unit.name))


def parts_of(owners: Sequence[Object], *, rate_is_given: bool) -> tuple[list[Part], list[str]]:
    """The parts of a channel and what to tell of them. Its group and the file follow it."""
    parts: list[Part] = []
    notes: dict[str, None] = {}
    for start, stop, state in _stretches_from_the_end(owners):
        stretch, rate, unit = Scaled(start, stop, _scaling(state)), _rate(state), _unit(state)
        later = parts[-1] if parts else None
        if later and later.unit.meaning == unit.meaning:
            rates = later.rate.meaning or 0, rate.meaning or 0
            if rate_is_given or math.isclose(*rates, rel_tol=_RATES_AGREE):
                later.stretches.append(stretch)
                if not math.isclose(*rates, rel_tol=1e-4):
                    notes["changes its stated rate; its samples count as evenly spaced"] = None
                continue
        if len(parts) == _MAX_PARTS:
            raise RecordingError(
                f"a channel changes its rate or unit more than {_MAX_PARTS} times; "
                "--sample-rate sets one rate for all of it"
            )
        parts.append(Part([stretch], dict(state[0]), rate, unit))
    for part in parts:
        part.stretches.reverse()
    parts.reverse()
    if len(parts) > 1:
        listed = ", then ".join(part.describe() for part in parts[:3]) + "..." * (len(parts) > 3)
        notes[f"changes its rate or unit, and is read as {len(parts)} parts: {listed}"] = None
    return parts, [*notes, *_scaling_notes(owners)]


def _stretches_from_the_end(
    owners: Sequence[Object],
) -> Iterator[tuple[int, int, list[Properties]]]:
    """A property that is set late, and not changed, holds from the start."""
    state = [dict(owner.properties) for owner in owners]
    changes = [
        (c, n) for n, o in enumerate(owners) for c in o.changes if c.before not in (None, "")
    ]
    changes.sort(key=lambda pair: pair[0].position)
    stop = owners[0].samples
    for position, together in groupby(reversed(changes), lambda pair: pair[0].position):
        if (start := owners[0].runs.samples_before(position)) < stop:
            yield start, stop, state
            stop = start
        for change, level in together:
            state[level][change.name] = change.before
    if stop:
        yield 0, stop, state


def _scaling_notes(owners: Sequence[Object]) -> list[str]:
    channel = owners[0]
    midway = [
        change
        for owner in owners
        for change in owner.changes
        if subject_of(change.name) == "scaling"
        and 0 < channel.runs.samples_before(change.position) < channel.samples
    ]
    if any(change.before is not None for change in midway):
        return ["changes its scaling; each sample is scaled as stated when it was written"]
    return ["states a scaling after its first samples, which is applied to all"] * bool(midway)


def _scaling(state: list[Properties]) -> Any:
    from nptdms.scaling import get_scaling

    for properties in state:  # npTDMS builds as many scales as a property or its name asks for
        numbers = [int(found[1]) for name in properties if (found := _SCALE.match(name))]
        count = max([int(properties.get("NI_Number_Of_Scales", 0)), *numbers])
        if count > _MAX_SCALES:
            raise RecordingError(
                f"expected at most {_MAX_SCALES} scales for a channel, got {count}"
            )
    return get_scaling(*state)


def _rate(state: list[Properties]) -> _Stated:
    for properties in map(in_seconds, state):
        names = [name for name in properties if subject_of(name) == "rate"]
        for name in sorted(names, key=lambda name: name != "wf_increment"):
            value = properties[name]
            is_plain = isinstance(value, str | int | float)
            if is_plain and (rate := stated_rate(Fact((), name, value), None)):
                return _Stated(rate, name, value)
    return _Stated()


def _unit(state: list[Properties]) -> _Stated:
    for properties in state:
        for name, value in properties.items():
            if subject_of(name) == "unit" and isinstance(value, str) and (unit := value.strip()):
                return _Stated(in_metres_per_second_squared(unit) or unit, name, unit)
    return _Stated()
