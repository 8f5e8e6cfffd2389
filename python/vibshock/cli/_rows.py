"""Results as flat rows, in JSON and CSV."""

import csv
import json
import math
import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from vibshock._base.printable import printable
from vibshock._base.results import Metrics, Result
from vibshock._recordings.exposure import KEYS as EXPOSURE_KEYS
from vibshock._recordings.exposure import hand_arm_vector
from vibshock.cli._outcome import Outcome

Row = dict[str, Any]

_LABELS = ("file", "channel", "unit", "sample_rate", "weighting", "quantity")
_SHOCK_TOTALS = ("count", "repetition_rate", "duty_cycle", "level")
_PER_SHOCK = ("time", "peak", "width")


def rows_of(result: Result) -> Iterator[Row]:
    """One row, or one per window."""
    columns = result.to_dict()
    arrays = {name: value for name, value in columns.items() if isinstance(value, np.ndarray)}
    if not arrays:
        yield columns
    for values in zip(*arrays.values(), strict=True):
        yield columns | {name: value.item() for name, value in zip(arrays, values, strict=True)}


def largest_first(shocks: Any) -> list[tuple[float, float, float]]:
    """Time, peak and width."""
    found = zip(*(getattr(shocks, name).tolist() for name in _PER_SHOCK), strict=True)
    return sorted(found, key=lambda shock: -shock[1])


class RowLayout:
    """The options alone settle the columns, so every row of a run has the same."""

    def __init__(self, args: Namespace) -> None:
        self.columns = [*_LABELS, *Metrics._fields]
        if args.window is not None:
            self.columns[len(_LABELS) : len(_LABELS)] = ["start_sample", "start_time"]
        elif "-" in args.files:
            self.columns += [
                f"{m}_energy_bounds_{e}" for m in ("vsi", "vsl") for e in ("low", "high")
            ]
        if args.exposure_time is not None:
            self.columns += EXPOSURE_KEYS
        if args.shocks is not None:
            self.columns += [f"shock_{name}" for name in _SHOCK_TOTALS]
            self.columns += [f"shock_{n + 1}_{k}" for n in range(args.shocks) for k in _PER_SHOCK]

    def rows(self, file: str, outcome: Outcome) -> Iterator[Row]:
        for index, result in enumerate(outcome.results):
            extra: Row = {"file": file}
            if outcome.exposure and result is hand_arm_vector(outcome.results):
                extra |= outcome.exposure
            if outcome.shocks:
                shocks = outcome.shocks[index]
                extra |= {f"shock_{name}": getattr(shocks, name) for name in _SHOCK_TOTALS}
                for number, shock in enumerate(largest_first(shocks), 1):
                    extra |= {
                        f"shock_{number}_{k}": v for k, v in zip(_PER_SHOCK, shock, strict=True)
                    }
            for row in rows_of(result):
                row |= extra
                yield {name: _known(row.get(name)) for name in self.columns}


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


class JsonWriter:
    def __init__(self) -> None:
        self._separator = "["

    def write(self, rows: Iterable[Row]) -> None:
        for row in rows:
            sys.stdout.write(f"{self._separator}\n{json.dumps(row)}")
            self._separator = ","
        sys.stdout.flush()

    def close(self) -> None:
        print("[]" if self._separator == "[" else "\n]")


class CsvWriter:
    def __init__(self, columns: Sequence[str]) -> None:
        self._writer = csv.writer(sys.stdout, lineterminator="\n")
        self._writer.writerow(columns)

    def write(self, rows: Iterable[Row]) -> None:
        self._writer.writerows([_as_text(value) for value in row.values()] for row in rows)
        sys.stdout.flush()

    def close(self) -> None:
        pass


def _as_text(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from taking a name for a formula."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    # Where semicolons part the cells, a formula could also start after one.
    return re.sub(r"(^|;)(?=[ \"]*[=+\-@].)", r"\1'", text)
