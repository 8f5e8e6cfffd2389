"""The sample rate of each signal in a container."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from vibshock._errors import warn
from vibshock.io._catalog import Catalog, Variable
from vibshock.io._facts import Place, stated_rate, words
from vibshock.io._table import ReadOptions
from vibshock.io._text_time import TimeAxis

_RATES_AGREE = 0.01


class _Clue(NamedTuple):
    """Something that gives the rate of the signals within `scope`."""

    scope: Place
    name: str
    measure: Callable[[], TimeAxis]
    samples: int | None = None


class Rates:
    """Gives each signal the nearest stated rate, or else that of the nearest time vector."""

    def __init__(
        self,
        catalog: Catalog,
        signals: Sequence[Variable],
        times: Sequence[Variable],
        options: ReadOptions,
    ) -> None:
        self._catalog = catalog
        self._options = options
        self._doubts: dict[str, None] = {}
        self._occupied = {s.place[:n] for s in signals for n in range(len(s.place) + 1)}
        self._stated = [
            _Clue(fact.scope, fact.name, partial(TimeAxis, rate, f"{fact.name!r} in the file"))
            for fact in catalog.all_facts()
            if (rate := stated_rate(fact))
        ]
        self._times = [self._time_clue(time) for time in times]

    def _time_clue(self, time: Variable) -> _Clue:
        name = self._catalog.name_of(time) or f"column {time.part}"
        measure = partial(
            TimeAxis.measure,
            time.blocks,
            name=name,
            unit=self._catalog.unit_of(time, inherit=False)[0],
            rate_known=self._options.sample_rate is not None or bool(self._stated),
        )
        scope = time.place if time.part else time.place[:-1]
        return _Clue(scope, time.label or name, cache(measure), time.samples)

    def of(self, signal: Variable) -> TimeAxis:
        timed = self._nearest(signal, [c for c in self._times if c.samples == signal.samples])
        stated = self._nearest(signal, self._stated)
        if timed and stated and _differ(timed, stated):
            if self._options.time_column is not None:
                return timed
            self._doubt(
                f"{stated.origin} gives {stated.sample_rate:.9g} Hz, which is used, but the "
                f"{timed.origin} gives {timed.sample_rate:.9g} Hz"
            )
        return stated or timed or TimeAxis(None, "")

    def _nearest(self, signal: Variable, clues: Sequence[_Clue]) -> TimeAxis | None:
        """The clue in the closest group; among those, the one named most like the signal."""
        own_words = set(words(signal.label).split())
        ranked = [
            ((depth, len(own_words.intersection(words(clue.name).split()))), clue)
            for clue in clues
            if (depth := self._depth(signal.place, clue.scope)) is not None
        ]
        best = max((rank for rank, _ in ranked), default=None)
        found = [clue.measure() for rank, clue in ranked if rank == best]
        found = [axis for axis in found if axis.sample_rate]
        for other in found[1:]:
            if _differ(found[0], other):
                self._doubt(
                    f"{found[0].origin} gives {found[0].sample_rate:.9g} Hz and {other.origin} "
                    f"{other.sample_rate:.9g} Hz, so neither is used"
                )
                return None
        return found[0] if found else None

    def _depth(self, place: Place, scope: Place) -> float | None:
        """How deep a scope lies around a place. A group of mere settings counts for its parent."""
        if _within(place, scope):
            return len(scope)
        if scope not in self._occupied and _within(place, scope[:-1]):
            return len(scope) - 1.5
        return None

    def _doubt(self, message: str) -> None:
        if self._options.sample_rate is None:
            self._doubts[message] = None

    def report(self) -> None:
        for message in self._doubts:
            warn(f"{self._catalog.file_name}: {message}; --sample-rate sets the rate")


def _differ(one: TimeAxis, other: TimeAxis) -> bool:
    return not math.isclose(one.sample_rate or 0, other.sample_rate or 0, rel_tol=_RATES_AGREE)


def _within(place: Place, scope: Place) -> bool:
    return place[: len(scope)] == scope
