"""Confidence intervals from the scatter within one recording.

`with_intervals` condenses the core's rows. The other functions take what it returns, and do nothing
about intervals where none were asked for.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.metric_results import Metrics
from vibshock._base.results import INTERVALS, Floats, columns_of
from vibshock._base.settings import Settings

_METRICS = len(Metrics._fields)
_FLAGS = _METRICS + 2 * len(INTERVALS)


def with_intervals(table: Floats, settings: Settings) -> Floats:
    """From the core's rows: the fields of Metrics, and with `confidence` the bounds and flags."""
    if settings.confidence is None:
        return table[..., :_METRICS]
    from vibshock._analyses.confidence.bounds import Batches, bounds
    from vibshock._analyses.confidence.reliability import warning_flags

    with np.errstate(all="ignore"):
        batches = Batches.of(table)
        found = bounds(batches, settings.deviations()), warning_flags(batches)
    return np.concatenate([table[..., :_METRICS], *found], axis=-1)


def column_count(settings: Settings) -> int:
    return _METRICS if settings.confidence is None else _FLAGS + 2


def metric_fields(rows: Floats) -> dict[str, Any]:
    """The keywords for Metrics or a subclass, with the intervals if the rows have them."""
    fields = columns_of(Metrics, rows)
    for index, name in enumerate(INTERVALS if rows.shape[-1] >= _FLAGS else ()):
        pair = np.moveaxis(rows[..., _METRICS + 2 * index :][..., :2], -1, 0)
        fields[name] = tuple(pair.tolist() if rows.ndim == 1 else pair.copy())
    return fields


def warn_if_unreliable(rows: Floats, name_of: Callable[..., str] | None = None) -> None:
    """One warning per reason. `name_of` takes a row's indices, one per leading axis."""
    if rows.shape[-1] > _FLAGS:
        from vibshock._analyses.confidence.reliability import messages

        for message in messages(rows[..., _FLAGS:], name_of):
            warn(message, "unreliable_interval")


def metrics_with_intervals(table: Floats, settings: Settings) -> Metrics:
    """All of the above, for the core's rows of an array."""
    rows = with_intervals(table, settings)
    warn_if_unreliable(rows)
    return Metrics(**metric_fields(rows))


def length_factor(value: Any, interval: tuple[Any, Any], precision: float = 0.05) -> Any:
    """About how many times as long a recording would give ± `precision`. NaN if unknown."""
    with np.errstate(all="ignore"):
        return (np.divide(interval[1] - interval[0], 2 * precision * np.asarray(value))) ** 2
