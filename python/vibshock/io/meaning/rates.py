"""The sample rate of each signal in a container."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock.io.meaning.catalog import Catalog, Variable, is_spectrum
from vibshock.io.meaning.facts import Place, stated_rate, words
from vibshock.io.meaning.time_axis import TimeAxis

_RATES_AGREE = 0.01


class _Clue(NamedTuple):
    """Something that gives the rate of the signals within `scope`."""

    scope: Place
    name_words: set[str]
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
        self._stated = self._by_group(
            _Clue(
                fact.scope,
                _word_set(fact.name),
                partial(TimeAxis, rate, f"{fact.name!r} in the file"),
            )
            for fact in catalog.all_facts()
            if (rate := stated_rate(fact, catalog.unit_of_fact(fact)))
        )
        self._times = self._by_group(self._time_clue(time) for time in times)

    def _by_group(self, clues: Iterable[_Clue]) -> dict[Place, list[_Clue]]:
        """A group of mere settings, with no signal in it, speaks for the group around it."""
        groups: dict[Place, list[_Clue]] = {}
        for clue in clues:
            if clue.scope in self._occupied:
                groups.setdefault(clue.scope, []).append(clue)
            elif not is_spectrum(clue.scope):
                groups.setdefault(clue.scope[:-1], []).append(clue)
        return groups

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
        return _Clue(scope, _word_set(time.label), cache(measure), time.samples)

    def of(self, signal: Variable) -> TimeAxis:
        timed = self._nearest(signal, self._times)
        stated = self._nearest(signal, self._stated)
        if timed and stated and _differ(timed, stated):
            if self._options.time_column is not None:
                return timed
            self._doubt(
                f"{stated.origin} gives {stated.sample_rate:.9g} Hz, which is used, but the "
                f"{timed.origin} gives {timed.sample_rate:.9g} Hz"
            )
        return stated or timed or TimeAxis(None, "")

    def _nearest(self, signal: Variable, groups: dict[Place, list[_Clue]]) -> TimeAxis | None:
        """The clue in the closest group; among those, the one named most like the signal."""
        own_words = _word_set(signal.label)
        ranked = [
            ((depth, len(clue.scope) == depth, len(own_words & clue.name_words)), clue)
            for depth in range(len(signal.place) + 1)
            for clue in groups.get(signal.place[:depth], ())
            if clue.samples in (None, signal.samples)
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

    def _doubt(self, message: str) -> None:
        if self._options.sample_rate is None:
            self._doubts[message] = None

    def report(self) -> None:
        for message in self._doubts:
            warn(f"{self._catalog.file_name}: {message}; --sample-rate sets the rate")


def _word_set(name: str) -> set[str]:
    return set(words(name).split())


def _differ(one: TimeAxis, other: TimeAxis) -> bool:
    return not math.isclose(one.sample_rate or 0, other.sample_rate or 0, rel_tol=_RATES_AGREE)
