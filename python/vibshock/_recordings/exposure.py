"""The daily exposure that follows from one recording's results."""

from collections.abc import Sequence

from vibshock._analyses.exposure import ACTION_VALUE, LIMIT_VALUE, daily_exposure, time_to_reach
from vibshock._base.errors import warn
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.units import in_metres_per_second_squared
from vibshock._base.wording import listed
from vibshock._filters.design import HAND_ARM
from vibshock._recordings.setup.sensors import is_vector

KEYS = ("a_hv", "a8", "time_to_action", "time_to_limit")


def hand_arm_vectors(results: Sequence[ChannelMetrics]) -> list[ChannelMetrics]:
    """The results whose RMS is a_hv, one per sensor. Warns of those with too few axes."""
    weighted = [result for result in results if result.weighting == HAND_ARM.name]
    ends = [place for place, result in enumerate(weighted) if is_vector(result)]
    counts = [end - before - 1 for before, end in zip([-1, *ends], ends, strict=False)]
    if few := listed(str(count) for count in counts if count < 3):
        warn(f"a_hv is defined for three axes, got {few}; see --channel", "axes")
    return [weighted[end] for end in ends]


def unit_size(vector: ChannelMetrics) -> float:
    """In m/s²."""
    return size_of(vector.unit, vector.file)


def size_of(unit: str | None, file: str) -> float:
    """In m/s². Refuses a unit that gives no exposure."""
    size = in_metres_per_second_squared(unit)
    if size is None:
        given = "no stated unit" if unit is None else repr(unit)
        raise ValueError(
            f"{file}: exposure needs an acceleration in m/s² or g, got {given}; calibrate "
            "with --scale and --unit, or with --sensitivity (mV/g)"
        )
    return size


def exposure_at(a_hv: float, seconds: float) -> dict[str, float]:
    """In m/s² and seconds."""
    times = (time_to_reach(value, a_hv) for value in (ACTION_VALUE, LIMIT_VALUE))
    return dict(zip(KEYS, (a_hv, daily_exposure([(a_hv, seconds)]), *times), strict=True))


def exposures_of(results: Sequence[ChannelMetrics], seconds: float) -> dict[str, dict[str, float]]:
    """By the channel of each vector, from results that include those weighted by Wh."""
    return {
        vector.channel: exposure_at(unit_size(vector) * vector.rms, seconds)
        for vector in hand_arm_vectors(results)
    }
