"""Warnings about recordings whose metrics would mislead."""

from collections.abc import Sequence

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.results import Real
from vibshock._filters.design import NAMED

_OFFSET_SHARE = 0.01
_CLIPPED_RUN = 3  # samples; fewer can be a peak that just reaches full scale


def diagnose(
    file: str,
    channels: Sequence[str],
    found: Sequence[Sequence[ChannelMetrics]],
    clipped_runs: Sequence[int],
) -> None:
    """From the results of the channels, and maybe of their vector, for each filter."""
    warn_of_clipping(file, channels, clipped_runs)
    for results in found:
        for result in results[: len(channels)]:  # the length of a vector always has a mean
            if result.rms > 0:
                warn_of_offset(
                    file, result.channel, (result.mean / result.rms) ** 2, result.weighting
                )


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


def warn_of_offset(file: str, channel: str, share: float, weighting: str | None) -> None:
    if share > _OFFSET_SHARE and weighting not in NAMED:  # each of those has a high-pass
        warn(
            f"the mean of {channel!r} carries {100 * share:.3g} % of its energy. Such an offset "
            "distorts the shock metrics; remove it with --remove-mean (remove_mean=True) or a "
            "weighting with a high-pass",
            "offset",
            file=file,
            channel=channel,
            weightings=(weighting,),
        )


def warn_of_clipping(file: str, channels: Sequence[str], longest_runs: Sequence[int]) -> None:
    for channel, run in zip(channels, longest_runs, strict=True):
        if run >= _CLIPPED_RUN:
            warn(
                f"{channel!r} is clipped, with up to {run} samples in a row at full scale; "
                "clipping lowers every shock metric",
                "clipped",
                file=file,
                channel=channel,
            )
