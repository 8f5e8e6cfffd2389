"""Whether a column, index or coordinate in memory is time, and the sample rate that it gives."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import collected_warnings, warn
from vibshock.io._table import warn_of_assumed_rate
from vibshock.io.meaning.metadata.labels import is_index_name, is_time_name, seconds_per, split_unit
from vibshock.io.meaning.time.time_axis import TimeAxis

_HEAD = 1000  # values that settle what a column is
_BLOCK = 1 << 16


class Column(NamedTuple):
    """One-dimensional values of pandas, Polars or xarray."""

    name: Any
    values: Any
    stated_unit: str | None = None

    @property
    def label(self) -> str:
        """Of several header rows, the first that is not empty."""
        parts = self.name if isinstance(self.name, tuple) else (self.name,)
        return next((part for part in parts if isinstance(part, str) and part), "")

    @property
    def unit(self) -> str | None:
        unit = self.stated_unit or split_unit(self.label)[1]
        return unit and str(unit).partition(" since ")[0]

    def is_clock(self) -> bool:
        dtype = self.values.dtype
        names = ("Datetime", "Duration", "period")  # Polars' types and pandas' periods have no kind
        return getattr(dtype, "kind", "O") in "mM" or str(dtype).startswith(names)

    def is_time(self) -> bool:
        if self.is_clock() or (self.stated_unit and seconds_per(self.unit)):
            return True
        if not is_time_name(self.label):
            return False
        # "T" may be a temperature or a tangential axis.
        return len(self.label) > 2 or bool(np.mean(self.steps() < 0) <= 0.2)

    def is_counter(self) -> bool:
        return is_index_name(self.label) and bool(np.mean(self.steps() == 1) > 0.5)

    def refuse_text(self) -> None:
        if getattr(self.values.dtype, "kind", "O") in "biuf":
            return
        if any(isinstance(value, str) for value in self._part(0, _HEAD)):
            raise TypeError(
                f"samples must be real numbers, but the column {self.name!r} holds text: "
                "choose the signals, as in frame[['x', 'y']]"
            )

    def steps(self) -> NDArray[np.float64]:
        """The first ones; a single NaN where there are none."""
        try:
            with np.errstate(all="ignore"):
                head = self.read(0, _HEAD)
                steps = np.diff(head.astype(np.int64) if head.dtype.kind in "ub" else head)
        except ValueError:
            steps = np.empty(0)
        return steps.astype(np.float64) if steps.size else np.array([np.nan])

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """As numbers, datetime64 or timedelta64."""
        part = self._part(start, stop)
        if part.dtype.kind in "biufmM":
            return part
        for dtype in ("float64", "datetime64[ns]"):
            try:
                return part.astype(dtype)
            except (TypeError, ValueError, Warning):
                continue
        raise ValueError(
            f"the times in {self.name!r} are neither numbers nor dates: convert them, as "
            "pandas.to_datetime and pandas.to_timedelta do, or give sample_rate"
        )

    def _part(self, start: int, stop: int) -> NDArray[Any]:
        part = getattr(self.values, "iloc", self.values)[start:stop]
        if str(part.dtype).startswith("period"):
            part = part.array.to_timestamp()
        elif hasattr(part, "array") and part.dtype.kind in "mM":  # also in a zone, or in Arrow
            return np.asarray(part.to_numpy(dtype=f"{part.dtype.kind}8[ns]"))
        return np.asarray(part)


def sample_rate_of(times: Sequence[Column]) -> float | None:
    """By the rules for the time columns of files."""
    if not times:
        return None
    column = max(times, key=_merit)

    def blocks() -> Iterator[NDArray[Any]]:
        return (column.read(at, at + _BLOCK) for at in range(0, len(column.values), _BLOCK))

    with collected_warnings() as messages:
        found = TimeAxis.measure(blocks, name=column.label or "index", unit=column.unit)
        if found.assumption and _has_unit(column):  # the times are too coarse
            warn_of_assumed_rate(found.assumption)
    for message in messages:
        warn(message.replace("--sample-rate", "sample_rate").replace(" (--time-unit)", ""))
    return found.sample_rate


def _has_unit(column: Column) -> bool:
    return column.is_clock() or seconds_per(column.unit) is not None


def _merit(column: Column) -> tuple[bool, int, bool]:
    """A date beside the time of day hardly ever advances, and a known unit beats a guess."""
    is_known = _has_unit(column)
    return bool(column.label) or is_known, int(np.count_nonzero(column.steps() > 0)), is_known
