"""`--summary`: the statistics of repeated runs, after their own results."""

import itertools
from collections.abc import Iterator, Sequence

from vibshock._base.diagnostics import Diagnostic
from vibshock._base.errors import collected
from vibshock._base.printable import printable
from vibshock._base.units import readable
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.summary import Run, Summary, runs_in, summary_of
from vibshock.cli._output import console
from vibshock.cli._output.metric_cells import span_of
from vibshock.cli._output.rows import SHOWN
from vibshock.cli._output.tables import print_table, rounded_to
from vibshock.cli._output.writers import Row

_INDICES = ("vsi_energy", "vsi_wms", "vsi_kurtosis", "a_hv")  # whose unit is not the signal's


class Runs:
    """A run is a labelled operation, or else a file. A lone file's runs are its operations."""

    def __init__(self, confidence: float | None, *, is_lone: bool) -> None:
        self._confidence = confidence or 0.95
        self._is_lone = is_lone
        self._runs: list[Run] = []
        self._kind = "files"

    def add(self, file: str, outcome: Outcome) -> None:
        breakdown = outcome.breakdown
        if breakdown is not None and (breakdown.by_label or self._is_lone):
            self._kind = "operations"
            self._runs += (
                run._replace(group=run.group if run.group in breakdown.by_label else None)
                for run in runs_in(breakdown.each, file=file)
            )
        else:
            self._runs += runs_in(outcome.results, file=file)

    def _summaries(self) -> list[Summary]:
        with collected() as diagnostics:
            found = summary_of(self._runs, self._confidence)
        if found and max(one.count for one in found) == 1:
            diagnostics.append(
                Diagnostic(
                    "unlike_runs",
                    "no channel has more than one run, so the summary shows no scatter",
                )
            )
        console.warnings(diagnostics)
        return found

    def rows(self) -> Iterator[Row]:
        return (summary.to_dict() for summary in self._summaries())

    def print(self) -> None:
        def kind(one: Summary) -> tuple[str, ...]:
            facts = [
                f"weighting {one.weighting}" * bool(one.weighting),
                str(one.quantity) * (one.quantity != "acceleration"),
                f"levels in {readable(one.unit)[1]}" * bool(one.unit),
            ]
            return tuple(filter(None, facts))

        header = ["channel", "group", "metric", "runs", "mean", "st. dev.", "CV"]
        header.append(f"mean's {100 * self._confidence:g} % interval")
        for facts, alike in itertools.groupby(self._summaries(), kind):
            print(f"\n{printable(', '.join((f'summary of the {self._kind}', *facts)))}")
            shown = [_cells(one) for one in alike if one.metric in (*SHOWN, "a_hv")]
            print_table([header, *shown], text_columns=3)


def _cells(one: Summary) -> Sequence[object]:
    factor = 1.0 if one.metric in _INDICES else readable(one.unit)[0]
    mean, low, high = (factor * value for value in (one.mean, *one.mean_interval))
    names = [one.channel, one.group, one.metric + " (m/s^2)" * (one.metric == "a_hv"), one.count]
    if one.count < 2:
        return [*names, mean, None, None, None]
    variation = one.coefficient_of_variation
    return [
        *names,
        rounded_to(mean, low, high),
        float(f"{factor * one.standard_deviation:.3g}"),
        None if variation != variation else f"{100 * variation:.1f} %",
        span_of(low, high),
    ]
