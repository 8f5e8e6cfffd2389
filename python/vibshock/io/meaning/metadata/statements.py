"""What a container states in attributes and small variables, and the units among that."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vibshock.io._limits import MAX_CHANNELS
from vibshock.io.meaning.metadata.facts import Fact, Place, names_a_rate, plain_value
from vibshock.io.meaning.metadata.labels import is_angle_or_length, split_unit
from vibshock.io.meaning.metadata.variable import Variable
from vibshock.io.meaning.metadata.vocabulary import STEP_NAME, UNIT_NAME, seconds_per, words

_DEEPEST_JSON = 8
_ABSCISSA_UNIT = re.compile(r"x ?(axis )?units?( string| label| name)?")
_ABSCISSA_STEP = re.compile(r"x ?(axis )?(incr?|increment|delta)|delta ?x|increment")


@dataclass(kw_only=True)
class Statements:
    """Facts by their scope. `number_lists` are those with several numbers, such as a range."""

    number_lists: list[Fact] = field(default_factory=list)
    _facts: list[Fact] = field(default_factory=list)
    _units: dict[tuple[Place, str], list[Fact]] = field(default_factory=dict)

    def add_fact(self, scope: Place, name: str, value: Any) -> None:
        if (plain := plain_value(value)) is None:
            numbers = np.asarray(value).ravel()
            if numbers.dtype.kind in "iuf" and 1 < numbers.size <= MAX_CHANNELS:
                self.number_lists.append(Fact(scope, name, numbers))
        elif isinstance(plain, str) and (entries := json_object(plain)):
            self.add_entries(scope, {name: entries} if _names_units(name) else entries)
        elif scope and name.casefold() == "value" and names_a_rate(scope[-1]):  # fs.value, fs.unit
            self.add_fact(scope[:-1], scope[-1], plain)
        else:
            self._facts.append(fact := Fact(scope, name, plain))
            for subject in _subjects_of_unit(fact):
                self._units.setdefault(subject, []).append(fact)

    def add_entries(self, scope: Place, entries: Mapping[str, Any], depth: int = 0) -> None:
        """Add what was written as JSON. An inner object counts as a group."""
        for name, entry in entries.items():
            if isinstance(entry, dict) and depth < _DEEPEST_JSON:
                self.add_entries((*scope, name), entry, depth + 1)
            elif all(isinstance(one, str | int | float) for one in _as_list(entry)):
                self.add_fact(scope, name, entry)

    def all_facts(self) -> list[Fact]:
        return self._facts

    def unit_of(self, variable: Variable, *, inherit: bool) -> tuple[str | None, str]:
        """Its unit and how it was found; with `inherit`, else that of the nearest group."""
        if variable.unit[0]:
            return variable.unit
        place = variable.place
        name, in_name = split_unit(variable.label)
        if found := _first_text(variable, self._about(place, "")):
            return found
        if in_name:
            return in_name, "name in the file"
        facts = self._about(variable.group, words(name)) if words(name) else []
        facts += [fact for fact in self._about(variable.group, "") if isinstance(fact.value, list)]
        for depth in reversed(range(len(place) if inherit else 0)):
            facts += self._about(place[:depth], "")
        return _first_text(variable, facts) or (None, "")

    def time_unit_near(self, group: Place) -> str | None:
        """The unit that a fact such as "time_unit" gives to the times in a group."""
        subjects = ("time", "t", "timestamp", "timestamps")
        scopes = (group[:depth] for depth in reversed(range(len(group) + 1)))
        facts = (fact for scope in scopes for one in subjects for fact in self._about(scope, one))
        return next((fact.value for fact in facts if isinstance(fact.value, str)), None)

    def unit_of_fact(self, fact: Fact) -> str | None:
        """From an attribute of a scalar, or from a fact beside it such as "fs_unit"."""
        name = words(fact.name)
        facts = self._about((*fact.scope, fact.name), "") + self._about(fact.scope, name)
        unit = next((fact.value for fact in facts if isinstance(fact.value, str)), None)
        if not unit and _ABSCISSA_STEP.fullmatch(name):
            unit = next((str(one.value) for one in self._about(fact.scope, "abscissa")), None)
        bare_step = STEP_NAME.fullmatch(name) and name != "wf increment"
        return unit or (self.time_unit_near(fact.scope) if bare_step else None)

    def _about(self, scope: Place, subject: str) -> list[Fact]:
        return list(self._units.get((scope, subject), ()))


def json_object(text: str | bytes) -> dict[str, Any]:
    """The entries of a JSON object; none for any other text."""
    try:
        return dict(json.loads(text)) if text[:1] in ("{", b"{") else {}
    except (ValueError, RecursionError):
        return {}


def range_indexes(pandas: Mapping[str, Any], rows: int) -> Iterator[tuple[str, range]]:
    """The named ones in pandas' metadata, unless rows were dropped since that was written."""
    for index in pandas.get("index_columns", ()):
        if isinstance(index, dict) and index.get("kind") == "range" and index.get("name"):
            steps = range(index["start"], index["stop"], index["step"])
            if len(steps) == rows:
                yield str(index["name"]), steps


def _as_list(entry: Any) -> list[Any]:
    return entry if isinstance(entry, list) else [entry]


def _names_units(name: str) -> bool:
    return bool(UNIT_NAME.fullmatch(words(name)))


def _subjects_of_unit(fact: Fact) -> Iterator[tuple[Place, str]]:
    """The scope and the words of what a fact gives the unit of; no words mean all in the scope."""
    if not isinstance(fact.value, str | list):
        return
    name = words(fact.name)
    first, _, rest = name.partition(" ")
    front, _, last = name.rpartition(" ")
    if _names_units(name) or name in ("channel units", "column units", "data unit", "data units"):
        yield fact.scope, ""
    is_abscissa = front == "x" and seconds_per(str(fact.value))  # of a plot, not of a signal "x"
    along = str(fact.value)
    if _ABSCISSA_UNIT.fullmatch(name) and (seconds_per(along) or is_angle_or_length("", along)):
        yield fact.scope, "abscissa"
    if front and _names_units(last) and not is_abscissa:  # acc_unit
        yield fact.scope, front
    if rest and _names_units(first):  # unit_acc
        yield fact.scope, rest.removeprefix("of ")
    if fact.scope and _names_units(fact.scope[-1]):  # units.acc
        yield fact.scope[:-1], name


def _first_text(variable: Variable, facts: list[Fact]) -> tuple[str, str] | None:
    texts = ((variable.text_in(fact), fact.name) for fact in facts)
    return next(((text, f"{name!r} in the file") for text, name in texts if text), None)
