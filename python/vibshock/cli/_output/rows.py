"""Results as flat rows, for JSON and CSV."""

from argparse import Namespace
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from vibshock._base.metric_results import ChannelMetrics, Metrics
from vibshock._base.results import INTERVALS
from vibshock._recordings.exposure import KEYS as EXPOSURE_KEYS
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.tables.metrics import largest_first
from vibshock.cli._output.writers import Row

MOST_EMPTY_SHOCKS = 10_000  # asking for more means "all", and gives keys for those that are found

LABEL_KEYS = ("file", "channel", "unit", "sample_rate", "weighting", "quantity")
OPERATION_KEYS = ("operation", "label", "start_time", "stop_time", "active_time")
RULE_KEYS = ("level", "min_pause", "min_duration")
_SUMMARY = ["group", "metric", "count", "standard_deviation", "coefficient_of_variation"]
_SUMMARY += ["mean_interval_low", "mean_interval_high"]
_SHOCK_TOTALS = ("count", "repetition_rate", "duty_cycle", "level")
_PER_SHOCK = ("time", "peak", "width")


class RowLayout:
    """Every row of a run has the same columns, with keys for `shocks` single shocks."""

    def __init__(self, args: Namespace, shocks: int | None) -> None:
        self.columns = [*LABEL_KEYS, *Metrics._fields]
        if has_operations := args.operations or args.operations_from is not None:
            self.columns = [*LABEL_KEYS, *OPERATION_KEYS, *Metrics._fields, *RULE_KEYS]
        elif args.window is not None:
            self.columns[len(LABEL_KEYS) : len(LABEL_KEYS)] = ["start_sample", "start_time"]
        elif "-" in args.files:
            self.columns += [
                f"{m}_energy_bounds_{e}" for m in ("vsi", "vsl") for e in ("low", "high")
            ]
        if args.confidence is not None:
            self.columns += [f"{name}_{end}" for name in INTERVALS for end in ("low", "high")]
        if args.exposure_time is not None:
            self.columns += EXPOSURE_KEYS
            self.columns += ("a8_recording", "exposure_share") * has_operations
        if shocks is not None:
            self.columns += [f"shock_{name}" for name in _SHOCK_TOTALS]
            self.columns += [f"shock_{n + 1}_{k}" for n in range(shocks) for k in _PER_SHOCK]
        if args.summary:
            self.columns += _SUMMARY
        self.columns.append("diagnostics")
        self._window = args.window

    def filled(self, values: Row) -> Row:
        return dict(zip(self.columns, map(values.get, self.columns), strict=True)) | {
            "diagnostics": ""
        }

    def rows(self, file: str, outcome: Outcome) -> Iterator[Row]:
        for index, result in enumerate(outcome.results):
            assumption = outcome.rate_assumptions.get(result.channel)
            for values in values_of(outcome, index):
                row = self.filled(values) | {"file": file}
                if assumption:
                    del row["diagnostics"]  # to come last
                    row |= {"sample_rate_assumption": assumption, "diagnostics": ""}
                yield from self._with_codes(row, outcome)

    def _with_codes(self, row: Row, outcome: Outcome) -> Iterator[Row]:
        """A row of arrays is split wherever the codes change."""
        if not outcome.diagnostics:
            yield row
            return
        from vibshock._base.diagnostics import CODES, codes_for

        start, stop = row.get("start_time"), row.get("stop_time")
        if self._window is not None:
            stop = row["start_time"] + self._window
        elif row.get("operation") == "all" and outcome.breakdown is not None:
            own = [row["label"] in (None, label) for label in outcome.breakdown.labels]
            start, stop = (getattr(outcome.breakdown.operations, n)[own] for n in ("start", "stop"))
        channels = [row["channel"], *outcome.axes.get(row["channel"], ())]
        times = (-np.inf, np.inf) if start is None else (start, stop)
        codes = codes_for(outcome.diagnostics, channels, row["weighting"], *times)
        if self._window is None:
            words = {word for text in set(codes.flat) for word in text.split()}
            yield row | {"diagnostics": " ".join(sorted(words, key=CODES.index))}
            return
        changes = np.flatnonzero(codes[1:] != codes[:-1]) + 1
        for first, last in pairwise([0, *changes.tolist(), codes.size]):
            arrays = {k: v[first:last] for k, v in row.items() if isinstance(v, np.ndarray)}
            yield row | arrays | {"diagnostics": str(codes[first])}


def values_of(outcome: Outcome, index: int) -> Iterator[Row]:
    """All that is known of one result: in a row, or in one per operation, label and all."""
    exposure, breakdown = outcome.exposures.get(index, {}), outcome.breakdown
    if breakdown is None:
        shocks = _shock_values(outcome.shocks[index]) if outcome.shocks else {}
        yield _columns(outcome.results[index]) | exposure | shocks
        return
    rule = {name: getattr(breakdown.operations, name) for name in RULE_KEYS}
    for values, own_shocks in breakdown.parts(index):
        if exposure:
            values["exposure_share"] = breakdown.exposure_share(index, values)
            if (values["operation"], values["label"]) == ("all", None):
                values |= exposure | {"a8_recording": breakdown.own_exposure(index)}
        yield values | rule | ({} if own_shocks is None else _shock_values(own_shocks))


def _columns(result: ChannelMetrics) -> Row:
    """The plain kind is flat as it is, which saves a campaign time."""
    return vars(result) if type(result) is ChannelMetrics else result.to_dict()


def _shock_values(shocks: Any) -> Row:
    values = {f"shock_{name}": getattr(shocks, name) for name in _SHOCK_TOTALS}
    for number, shock in enumerate(largest_first(shocks), 1):
        values |= {f"shock_{number}_{k}": v for k, v in zip(_PER_SHOCK, shock, strict=True)}
    return values
