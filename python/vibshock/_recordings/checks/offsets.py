"""Warnings about results that an offset distorts."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from vibshock._analyses.checks.checker import is_ambient
from vibshock._analyses.checks.wording import times_of
from vibshock._base.errors import warn
from vibshock._base.results import Real
from vibshock._base.wording import listed
from vibshock._filters.design import NAMED
from vibshock._recordings.pipeline import Run
from vibshock._recordings.setup.sensors import is_vector

_LEAST_SHARE = 0.01


def offsets(run: Run) -> Iterator[None]:
    """Follows a step that gives whole results, or those of operations."""
    yield
    breakdown = run.outcome.breakdown
    for index, result in enumerate(run.outcome.results):
        if is_vector(result):  # its length always has a mean
            continue
        each = result if breakdown is None else breakdown.each[index]
        with np.errstate(invalid="ignore", divide="ignore"):
            shares = np.nan_to_num(np.ravel(np.divide(each.mean, each.rms))) ** 2
        label = {name: getattr(result, name) for name in ("channel", "unit", "weighting")}
        if breakdown is None or (shares > _LEAST_SHARE).all():
            warn_of_offset(label, shares.max())
        elif (own := np.flatnonzero(shares > _LEAST_SHARE)).size:
            spans = np.column_stack([breakdown.operations.start, breakdown.operations.stop])
            which = listed(map(str, own + 1)) if own.size < 4 else f"{own[0] + 1} and others"
            when = f" in operation{'s' * (own.size > 1)} {which}"
            warn_of_offset(label, shares.max(), when, **times_of(spans[own]))


class OffsetShare:
    """The share of a channel's energy that its mean carries, from its windows as they come."""

    def __init__(self) -> None:
        self._sum = self._norm = 0.0
        self._count = 0

    def add(self, mean: Real, rms: Real) -> None:
        known = rms > 0
        self._sum += float(mean[known].sum())
        self._norm = float(np.hypot.reduce(rms[known], initial=self._norm))
        self._count += int(known.sum())

    @property
    def value(self) -> float:
        return (self._sum / self._norm) ** 2 / self._count if self._count else 0.0


def warn_of_offset(label: Mapping[str, Any], share: float, when: str = "", **times: Any) -> None:
    channel, weighting = label["channel"], label["weighting"]
    # Each named weighting has a high-pass.
    if share > _LEAST_SHARE and weighting not in NAMED and not is_ambient(channel, label["unit"]):
        warn(
            f"the mean of {channel!r} carries {100 * share:.3g} % of its energy{when}. Such an "
            "offset distorts the shock metrics; remove it with --remove-mean (remove_mean=True) "
            "or a high-pass",
            "offset",
            channel=channel,
            weightings=(weighting,),
            **times,
        )
