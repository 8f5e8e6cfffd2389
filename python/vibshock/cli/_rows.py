"""Results as flat rows, for JSON and CSV."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from vibshock._base.results import Metrics
from vibshock._recordings.exposure import KEYS as EXPOSURE_KEYS
from vibshock.cli._outcome import Outcome
from vibshock.cli._writers import CsvWriter as CsvWriter
from vibshock.cli._writers import JsonWriter as JsonWriter
from vibshock.cli._writers import Row as Row

MOST_EMPTY_SHOCKS = 10_000  # asking for more means "all", and gives keys for those that are found

_LABELS = ("file", "channel", "unit", "sample_rate", "weighting", "quantity")
_SHOCK_TOTALS = ("count", "repetition_rate", "duty_cycle", "level")
_PER_SHOCK = ("time", "peak", "width")


def largest_first(shocks: Any) -> list[tuple[float, float, float]]:
    """Time, peak and width."""
    found = zip(*(getattr(shocks, name).tolist() for name in _PER_SHOCK), strict=True)
    return sorted(found, key=lambda shock: -shock[1])


class RowLayout:
    """Every row of a run has the same columns, with keys for `shocks` single shocks."""

    def __init__(self, args: Namespace, shocks: int | None) -> None:
        self.columns = [*_LABELS, *Metrics._fields]
        if args.window is not None:
            self.columns[len(_LABELS) : len(_LABELS)] = ["start_sample", "start_time"]
        elif "-" in args.files:
            self.columns += [
                f"{m}_energy_bounds_{e}" for m in ("vsi", "vsl") for e in ("low", "high")
            ]
        if args.exposure_time is not None:
            self.columns += EXPOSURE_KEYS
        if shocks is not None:
            self.columns += [f"shock_{name}" for name in _SHOCK_TOTALS]
            self.columns += [f"shock_{n + 1}_{k}" for n in range(shocks) for k in _PER_SHOCK]

    def rows(self, file: str, outcome: Outcome) -> Iterator[Row]:
        for index, result in enumerate(outcome.results):
            values = result.to_dict() | {"file": file} | outcome.exposures.get(index, {})
            if (shocks := outcome.shocks.get(index)) is not None:
                values |= _shock_values(shocks)
            row = {name: values.get(name) for name in self.columns}
            if assumption := outcome.rate_assumptions.get(result.channel):
                row["sample_rate_assumption"] = assumption
            yield row


def _shock_values(shocks: Any) -> Row:
    values = {f"shock_{name}": getattr(shocks, name) for name in _SHOCK_TOTALS}
    for number, shock in enumerate(largest_first(shocks), 1):
        values |= {f"shock_{number}_{k}": v for k, v in zip(_PER_SHOCK, shock, strict=True)}
    return values
