"""The statistics of repeated runs, as `--summary` shows them."""

import itertools
from collections.abc import Iterator, Sequence

from vibshock._base.errors import warn
from vibshock._base.tables import METRICS, Block, Heading, ResultTable, percent, rounded_to, span_of
from vibshock._base.units import readable
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.summary import Run, Summary, runs_in, summary_of
from vibshock._recordings.tables.metrics import facts_of

_INDICES = ("vsi_energy", "vsi_wms", "vsi_kurtosis", "a_hv")  # whose unit is not the signal's


class Runs:
    """A run is a labelled operation, or else a file. A lone file's runs are its operations."""

    def __init__(self, confidence: float | None, *, is_lone: bool) -> None:
        self._confidence = confidence or 0.95
        self._is_lone = is_lone
        self._runs: list[Run] = []
        self._kind = "files"

    def add(self, outcome: Outcome) -> None:
        breakdown = outcome.breakdown
        if breakdown is not None and (breakdown.by_label or self._is_lone):
            self._kind = "operations"
            self._runs += (
                run._replace(group=run.group if run.group in breakdown.by_label else None)
                for run in runs_in(breakdown.each, file=outcome.file)
            )
        else:
            self._runs += runs_in(outcome.results, file=outcome.file)

    def summaries(self) -> list[Summary]:
        found = summary_of(self._runs, self._confidence)
        if found and max(one.count for one in found) == 1:
            warn("no channel has more than one run, so the summary shows no scatter", "unlike_runs")
        return found

    def blocks(self, summaries: Sequence[Summary]) -> Iterator[Block]:
        header = ["channel", "group", "metric", "runs", "mean", "st. dev.", "CV"]
        header.append(f"mean's {100 * self._confidence:g} % interval")
        for facts, alike in itertools.groupby(summaries, lambda one: facts_of(vars(one))):
            yield Heading(", ".join([f"summary of the {self._kind}", *facts]))
            shown = [_cells(one) for one in alike if one.metric in (*METRICS, "a_hv")]
            yield ResultTable(header, shown, names=3)


def _cells(one: Summary) -> Sequence[object]:
    factor = 1.0 if one.metric in _INDICES else readable(one.unit)[0]
    mean, low, high = (factor * value for value in (one.mean, *one.mean_interval))
    names = [one.channel, one.group, one.metric + " (m/s^2)" * (one.metric == "a_hv"), one.count]
    if one.count < 2:
        return [*names, mean, None, None, None]
    deviation = float(f"{factor * one.standard_deviation:.3g}")
    variation = percent(one.coefficient_of_variation)
    return [*names, rounded_to(mean, low, high), deviation, variation, span_of(low, high)]
