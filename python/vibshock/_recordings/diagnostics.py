"""Warnings about recordings whose metrics would mislead. Each kind names all its channels."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from vibshock._analyses.shocks import Shocks
from vibshock._base.errors import collected_warnings, warn_jointly
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.results import Real, Table

Size = TypeVar("Size", int, float)

_OFFSET_SHARE = 0.01
_CLIPPED_RUN = 3  # samples; fewer can be a peak that just reaches full scale
_STEADY_VSI = 2.5  # by weighted mean square: a sine has 1.3, and noise 2.2
_STEADY_LEVEL = 4  # times the RMS; what passes a higher level stands out even from noise
_MOST_LISTED = 12


def listed(items: Iterable[str]) -> str:
    """As in "a, b and c"."""
    words = list(dict.fromkeys(items))
    if len(words) > _MOST_LISTED + 1:
        words[_MOST_LISTED:] = [f"{len(words) - _MOST_LISTED} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def named(channels: Iterable[str]) -> str:
    return listed(map(repr, channels))


def signal_name(channel: str, weighting: str | None) -> str:
    return f"{channel!r} ({weighting})" if weighting else repr(channel)


def by_remark(cases: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a channel and what is to be said of it."""
    channels: dict[str, list[str]] = {}
    for channel, remark in cases:
        channels.setdefault(remark, []).append(channel)
    return channels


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
                warn_of_offset(file, result.channel, (result.mean / result.rms) ** 2)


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


def warn_of_offset(file: str, channel: str, share: float) -> None:
    if share > _OFFSET_SHARE:
        warn_jointly(file, _offsets, (channel, share))


def warn_of_clipping(file: str, channels: Sequence[str], longest_runs: Sequence[int]) -> None:
    for channel, run in zip(channels, longest_runs, strict=True):
        if run >= _CLIPPED_RUN:
            warn_jointly(file, _clippings, (channel, run))


def is_steady(vsi_wms: float, rms: float, shock_level: float) -> bool:
    return vsi_wms < _STEADY_VSI and shock_level < _STEADY_LEVEL * rms


def remark_on_shocks(
    result: ChannelMetrics, shocks: Shocks, steady_operations: Sequence[int] = ()
) -> None:
    """Says so where a list of shocks means nothing."""
    name = signal_name(result.channel, result.weighting)
    if shocks.count and is_steady(result.vsi_wms, result.rms, shocks.level):
        warn_jointly(result.file, _steady, (name, ""))
    elif steady_operations:
        which = f"operation{'s' * (len(steady_operations) > 1)}"
        warn_jointly(result.file, _steady, (name, f"{which} {listed(map(str, steady_operations))}"))
    elif shocks.duty_cycle > 0.5:
        warn_jointly(result.file, _merged, name)


def doubt_intervals(file: str, name: str, row: Table) -> None:
    """Takes a row of `confidence.rated`, and warns if its intervals cannot be trusted."""
    warn_jointly(file, _doubts, (name, row.tobytes()))


def _doubts(cases: list[tuple[str, bytes]]) -> list[str]:
    from vibshock._analyses.confidence import warn_of_doubts

    with collected_warnings() as messages:
        warn_of_doubts(np.array([np.frombuffer(row) for _, row in cases]), lambda i: cases[i][0])
    return messages


def _worst(cases: list[tuple[str, Size]]) -> dict[str, Size]:
    worst: dict[str, Size] = {}
    for channel, size in cases:
        worst[channel] = max(size, worst.get(channel, size))
    return worst


def _offsets(cases: list[tuple[str, float]]) -> str:
    (first, share), *others = _worst(cases).items()
    shares = listed(
        [
            f"the mean of {first!r} carries {100 * share:.3g} % of its energy",
            *(f"that of {channel!r} {100 * share:.3g} %" for channel, share in others),
        ]
    )
    return (
        f"{shares}. Such an offset distorts the shock metrics; remove it with --remove-mean "
        "(remove_mean=True) or a weighting with a high-pass"
    )


def _clippings(cases: list[tuple[str, int]]) -> str:
    runs = _worst(cases)
    return (
        f"{named(runs)} {'is' if len(runs) == 1 else 'are'} clipped, with up to "
        f"{max(runs.values())} samples in a row at full scale; clipping lowers every shock metric"
    )


def _steady(cases: list[tuple[str, str]]) -> str:
    places = "; ".join(
        f"{listed(names)}{when and f' during {when}'}" for when, names in by_remark(cases).items()
    )
    is_smoothed = any(name.endswith(" (wh)") for name, _ in cases)
    cure = "; wh smooths blows away, so look for them in a wide band too" * is_smoothed
    return (
        f"the vibration in {places} is too steady for a list of shocks to mean anything "
        f"(vsi_wms is under {_STEADY_VSI}): it lists the crests of the wave, or stretches of them"
        f"{cure}"
    )


def _merged(names: list[str]) -> str:
    return (
        f"the shocks in {listed(names)} fill over half of the time, so the vibration is steady or "
        "they run together; a shorter --min-gap or a higher --shock-level parts them"
    )
