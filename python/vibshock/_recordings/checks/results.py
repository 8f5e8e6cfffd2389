"""Warnings about recordings whose metrics would mislead."""

from collections.abc import Sequence

import numpy as np

from vibshock._analyses.shocks import Shocks
from vibshock._base.errors import warn
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.results import Real
from vibshock._base.wording import listed, signal_name

_OFFSET_SHARE = 0.01
_CLIPPED_RUN = 3  # samples; fewer can be a peak that just reaches full scale
_STEADY_VSI = 2.5  # by weighted mean square: a sine has 1.3, and noise 2.2
_STEADY_LEVEL = 4  # times the RMS; what passes a higher level stands out even from noise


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
    if share > _OFFSET_SHARE:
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


def is_steady(vsi_wms: float, rms: float, shock_level: float) -> bool:
    return vsi_wms < _STEADY_VSI and shock_level < _STEADY_LEVEL * rms


def warn_of_meaningless_shocks(
    result: ChannelMetrics, shocks: Shocks, steady_operations: Sequence[int] = ()
) -> None:
    """Says so where a list of shocks means nothing."""
    name = signal_name(result.channel, result.weighting)
    is_whole = shocks.count and is_steady(result.vsi_wms, result.rms, shocks.level)
    if is_whole or steady_operations:
        which = f"operation{'s' * (len(steady_operations) > 1)}"
        when = "" if is_whole else f" during {which} {listed(map(str, steady_operations))}"
        cure = "; wh smooths blows away, so look for them in a wide band too"
        message = (
            f"the vibration in {name}{when} is too steady for a list of shocks to mean anything "
            f"(vsi_wms is under {_STEADY_VSI}): it lists the crests of the wave, or stretches of "
            f"them{cure * (result.weighting == 'wh')}"
        )
    elif shocks.duty_cycle > 0.5:
        message = (
            f"the shocks in {name} fill over half of the time, so the vibration is steady or they "
            "run together; a shorter --min-gap or a higher --shock-level separates them"
        )
    else:
        return
    warn(message, "no_shocks", channel=result.channel, weightings=(result.weighting,))
