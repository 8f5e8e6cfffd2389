"""The daily exposure that follows from one recording's results."""

from collections.abc import Sequence

from vibshock._analyses.exposure import ACTION_VALUE, LIMIT_VALUE, daily_exposure, time_to_reach
from vibshock._base.errors import warn
from vibshock._base.results import ChannelMetrics
from vibshock._base.units import in_metres_per_second_squared

KEYS = ("a_hv", "a8", "time_to_action", "time_to_limit")


def hand_arm_vector(results: Sequence[ChannelMetrics]) -> ChannelMetrics:
    """The result whose RMS is a_hv: the vector comes last among those weighted by Wh."""
    return [result for result in results if result.weighting == "wh"][-1]


def exposure_of(results: Sequence[ChannelMetrics], seconds: float) -> dict[str, float]:
    """In m/s² and seconds, from results that include the Wh-weighted vector."""
    vector = hand_arm_vector(results)
    size = in_metres_per_second_squared(vector.unit)
    if size is None:
        unit = "no stated unit" if vector.unit is None else repr(vector.unit)
        raise ValueError(
            f"{vector.file}: exposure needs an acceleration in m/s² or g, got {unit}; calibrate "
            "with --scale and --unit, or with --sensitivity (mV/g)"
        )
    if (axes := sum(result.weighting == "wh" for result in results) - 1) != 3:
        warn(f"{vector.file}: a_hv is defined for three axes, got {axes}; see --channel")
    a_hv = size * vector.rms
    times = (time_to_reach(value, a_hv) for value in (ACTION_VALUE, LIMIT_VALUE))
    return dict(zip(KEYS, (a_hv, daily_exposure([(a_hv, seconds)]), *times), strict=True))
