"""The metrics and shocks of operations: one by one, by label and all together."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vibshock._analyses.confidence import column_count, with_intervals
from vibshock._analyses.operations.schedule import Schedule
from vibshock._analyses.shocks import ShockFinder, ShockRule, Shocks
from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats, build
from vibshock._engine import runners
from vibshock._engine.feeds import bare_feed
from vibshock._engine.passes import Passes
from vibshock._engine.segments.extractor import SegmentExtractor, Segments, WholeEnergy
from vibshock._filters.weighting import NO_FILTER, Filter

_RMS, _SAMPLES = map(Metrics._fields.index, ("rms", "samples"))


class Measured(NamedTuple):
    """Rated tables in the shape (filters, outputs, columns), and shocks by filter and output."""

    extractor: SegmentExtractor
    together: Floats
    each: Floats  # with a first axis of operations
    by_label: dict[str, Floats]
    shocks: list[list[Shocks]]  # per operation

    def segments(self) -> Segments:
        """The signals of all operations end to end, a row per filter and output."""
        return Segments(self.extractor, range(len(self.extractor.places) - 1))

    def whole_rms(self) -> Floats:
        """By filter and output, pauses included. NaN without a filter."""
        return self.extractor.whole_rms()

    def shares_outside(self) -> list[float]:
        """Of each filter's energy. NaN where it has an offset's energy too, or none."""
        whole, together = self.whole_rms(), self.together
        with np.errstate(invalid="ignore", divide="ignore"):
            size = whole.max(axis=1, keepdims=True)
            inside = np.nansum((together[..., _RMS] / size) ** 2 * together[..., _SAMPLES], axis=1)
            total = np.sum((whole / size) ** 2, axis=1) * self.extractor.passes.frames
            has_offset = [bare_feed(filter).passes_offset for filter in self.extractor.filters]
            shares: list[float] = np.where(has_offset, np.nan, 1 - inside / total).tolist()
        return shares


def measure_schedule(
    passes: Passes,
    filters: Sequence[Filter],
    schedule: Schedule,
    sample_rate: float,
    *,
    one_by_one: bool = True,
    shock_rule: ShockRule | None = None,
    energy: WholeEnergy | None = None,
) -> Measured:
    """Shocks are found one operation at a time, since each tool has a level of its own."""
    spans = schedule.spans(passes, sample_rate)
    extractor = SegmentExtractor(passes, filters, spans, energy.take() if energy else None)
    everything = tuple(range(len(spans)))
    singles = [(span,) for span in everything] if one_by_one else []
    labelled = members_by_label(schedule.labels) if one_by_one else {}
    groups = list(dict.fromkeys([*singles, *labelled.values(), everything]))
    tables = np.full((len(groups), extractor.rows, column_count(passes.settings)), np.nan)
    tables[..., _SAMPLES : len(Metrics._fields)] = 0
    shocks = [[_no_shocks()] * extractor.rows for _ in singles if shock_rule]
    finish = partial(_finish, shock_rule, len(singles), sample_rate)
    for number, (table, fields) in runners.analyze_groups(extractor, groups, finish).items():
        tables[number] = with_intervals(table, passes.settings)
        if fields:
            start = (passes.start + int(spans[number, 0])) / sample_rate
            shocks[number] = [Shocks(**own | {"time": own["time"] + start}) for own in fields]
    found = tables.reshape(len(groups), len(filters), extractor.outputs, -1)
    numbers = {group: number for number, group in enumerate(groups)}
    by_label = {label: found[numbers[group]] for label, group in labelled.items()}
    return Measured(extractor, found[numbers[everything]], found[: len(singles)], by_label, shocks)


def _finish(
    rule: ShockRule | None, singles: int, rate: float, number: int, table: Floats, passes: Passes
) -> tuple[Floats, list[dict[str, Any]]]:
    """A group's table, and for a single operation the fields of each row's shocks."""
    if rule is None or number >= singles:
        return table, []
    finder = ShockFinder(rule, passes, rate, passes.feeds([NO_FILTER])[0])
    finder.find([build(Metrics, row) for row in table])
    return table, [finder.fields(row) for row in range(len(table))]


def members_by_label(labels: Sequence[str]) -> dict[str, tuple[int, ...]]:
    members: dict[str, list[int]] = {}
    for index, label in enumerate(labels):
        members.setdefault(label, []).append(index)
    return {label: tuple(own) for label, own in members.items() if label}


def _no_shocks() -> Shocks:
    lists = dict.fromkeys(("time", "peak", "width"), np.empty(0))
    return Shocks(**lists, count=0, repetition_rate=math.nan, duty_cycle=0.0, level=math.nan)


def shocks_together(parts: Sequence[Shocks], lengths: Floats, largest: int | None) -> Shocks:
    """Of several operations. The rate counts only the time between shocks of one operation, and
    the level is NaN unless they share it."""
    time, peak, width = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("time", "peak", "width")
    )
    listed = np.sort(np.argsort(-peak, kind="stable")[:largest])
    repeating = [part for part in parts if part.count > 1]
    span = sum((part.count - 1) / part.repetition_rate for part in repeating)
    return Shocks(
        time=time[listed],
        peak=peak[listed],
        width=width[listed],
        count=sum(part.count for part in parts),
        repetition_rate=sum(part.count - 1 for part in repeating) / span if span else math.nan,
        duty_cycle=float(np.average([part.duty_cycle for part in parts], weights=lengths)),
        level=parts[0].level if len({part.level for part in parts}) == 1 else math.nan,
    )
