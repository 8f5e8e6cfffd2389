"""The sample rate of each signal in a container."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from vibshock._base.errors import collected, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import EVENLY_SPACED
from vibshock.io.meaning.metadata.catalog import LOGICAL, Catalog, Variable
from vibshock.io.meaning.metadata.facts import Place, names_a_rate, stated_rate
from vibshock.io.meaning.metadata.labels import time_unit_in
from vibshock.io.meaning.metadata.spectra import is_spectrum
from vibshock.io.meaning.metadata.vocabulary import MAYBE_RATE_NAME, words
from vibshock.io.meaning.time.evidence import Reading, agreed, best_clock, differ, stated_or_timed
from vibshock.io.meaning.time.time_axis import TimeAxis

_SLOWEST = 1e-3  # Hz; a slower clock more likely states the wrong unit


class _Clue(NamedTuple):
    """Something that gives the rate of the signals within `scope`."""

    scope: Place
    name_words: set[str]
    read: Callable[[], Reading]
    place: Place
    time: Variable | None = None


class Rates:
    """Gives each signal the nearest stated rate, or else that of the nearest time vector."""

    def __init__(
        self,
        catalog: Catalog,
        signals: Sequence[Variable],
        times: Sequence[Variable],
        options: ReadOptions,
    ) -> None:
        self.times_used: dict[Variable, str | None] = {}  # with the unit of their numbers
        self.overrules_time = False
        self._catalog = catalog
        self._options = options
        self._warnings: dict[str, None] = {}
        self._longest = max(signal.samples for signal in signals)
        self._occupied = {s.place[:n] for s in signals for n in range(len(s.place) + 1)}
        self._occupied |= {v.place for v, why in catalog.reasons.items() if why == LOGICAL}
        self._stated = self._by_group(
            _Clue(
                fact.scope,
                _word_set(fact.name),
                partial(_stated, fact.name, rate),
                (*fact.scope, fact.name),
            )
            for fact in catalog.all_facts()
            if names_a_rate(fact.name) and (rate := stated_rate(fact, catalog.unit_of_fact(fact)))
        )
        self._times = self._by_group(
            _Clue(
                time.place if time.part else time.group,
                _word_set(time.label),
                cache(partial(self._measure, time)),
                time.place,
                time,
            )
            for time in times
        )

    def _by_group(self, clues: Iterable[_Clue]) -> dict[Place, list[_Clue]]:
        """A group of mere settings, with no signal in it, speaks for the group around it."""
        groups: dict[Place, list[_Clue]] = {}
        for clue in (one for own in clues for one in (own, *self._through_links(own))):
            scope = clue.scope
            while scope not in self._occupied and not is_spectrum(scope):
                scope = scope[:-1]
            if scope in self._occupied:
                groups.setdefault(scope, []).append(clue)
        return groups

    def _through_links(self, clue: _Clue) -> list[_Clue]:
        """A link to a signal does not bring that signal's own rate to the others in its group."""
        links = self._catalog.links_to(clue.place)
        return [
            clue._replace(scope=link[:-1], name_words=_word_set(link[-1]))
            for link in links
            if link[:-1] in self._occupied or clue.scope not in self._occupied
        ]

    def _measure(self, time: Variable) -> Reading:
        unit, origin = self._catalog.unit_of(time, inherit=False)
        if origin != "time stamps":
            unit = self._options.time_unit or unit or time_unit_in(time.label)
            unit = unit or self._catalog.time_unit_near(time.group)
        name = self._catalog.name_of(time) or f"column {time.part}"
        known = self._options.sample_rate is not None or bool(self._stated)
        with collected() as found:
            axis = TimeAxis.measure(
                time.blocks_with_progress, name=name, unit=unit, rate_known=known
            )
        faults = [one.message for one in found]
        if not known and not axis.assumption and 0 < (axis.sample_rate or 0) < _SLOWEST:
            faults.append(
                f"time column {name!r} gives only {axis.sample_rate:.3g} Hz, so the unit that it "
                "states may be wrong; --time-unit sets it"
            )
        return Reading(axis, faults, time)

    def of(self, signal: Variable) -> TimeAxis:
        timed = best_clock(self._nearest(signal, self._times), self._conflict)
        statements = self._nearest(signal, self._stated)
        stated = agreed(
            [one for one in statements if not one.is_weak] or statements, self._conflict
        )
        chosen = stated or timed or Reading(TimeAxis(None, ""))
        if timed and timed.rate and stated:
            insists = (self._options.time_column, self._options.time_unit) != (None, None)
            chosen = stated_or_timed(stated, timed, self._conflict, prefer_time=insists)
            self.overrules_time |= differ(chosen, timed)
        if timed and timed.time:
            are_stamps = timed.time.unit[1] == "time stamps"
            self.times_used[timed.time] = None if are_stamps else timed.axis.unit
        if not timed or not timed.faults:
            return chosen.axis
        if signal.samples == self._longest or self._options.sample_rate is not None:
            self._warnings.update(dict.fromkeys(timed.faults))
            return chosen.axis
        # Recorders keep many slow channels on clocks of their own: those warn when analysed.
        return replace(chosen.axis, assumption=timed.faults[0])

    def _nearest(self, signal: Variable, groups: dict[Place, list[_Clue]]) -> list[Reading]:
        """The clues in the closest group; among those, the ones named most like the signal."""
        own_words = _word_set(signal.label)
        ranked = [
            ((depth, depth - len(clue.scope), len(own_words & clue.name_words)), clue)
            for depth in range(len(signal.place) + 1)
            for clue in groups.get(signal.place[:depth], ())
            if clue.time is None or _can_time(clue.time, signal)
        ]
        best = max((rank for rank, _ in ranked), default=None)
        return [clue.read() for rank, clue in ranked if rank == best]

    def _conflict(self, message: str) -> None:
        if self._options.sample_rate is None:
            self._warnings[f"{message}; --sample-rate sets the rate"] = None

    def report(self) -> None:
        for message in self._warnings:
            warn(message, "uneven_times" if message.endswith(EVENLY_SPACED) else "sample_rate")


def _stated(name: str, rate: float) -> Reading:
    origin = f"{name!r} in the file"
    assumption = (
        f"{origin} gives 1 Hz, which is assumed to be no placeholder" if rate == 1 else None
    )
    is_weak = bool(MAYBE_RATE_NAME.search(words(name)))
    return Reading(TimeAxis(rate, origin, assumption), is_weak=is_weak)


def _word_set(name: str) -> set[str]:
    return set(words(name).split())


def _can_time(time: Variable, signal: Variable) -> bool:
    is_another_axis = time.is_axis and signal.axis not in (None, time.place)
    # A write that was cut short may have reached only one of them.
    is_as_long = -signal.unfinished <= time.samples - signal.samples <= time.unfinished
    shares_axis = signal.axis is not None and signal.axis in (time.place, time.axis)
    return (is_as_long or shares_axis) and not is_another_axis
