"""The report's daily exposure, for each sensor."""

from collections.abc import Sequence

from vibshock._base.html import table, text
from vibshock._base.metric_results import ChannelMetrics
from vibshock._filters.design import HAND_ARM
from vibshock._recordings.breakdown import Breakdown
from vibshock._recordings.exposure import exposures_of

_HEADER = ["a_hv (m/s²)", "Daily use (h)", "A(8) (m/s²)"]
_HEADER += ["Hours to the action value, 2.5 m/s²", "Hours to the limit value, 5 m/s²"]


def exposure(whole: Sequence[ChannelMetrics], breakdown: Breakdown | None, seconds: float) -> str:
    """Where operations were not asked for, the daily time may be meant with or without pauses."""
    cases = {"While the tool runs": breakdown.together} if breakdown else {}
    cases |= {"With the pauses": list(whole)} if whole else {}
    found = [
        (case, vector, values)
        for case, results in cases.items()
        for vector, values in exposures_of(results, seconds).items()
    ]
    has_sensors, has_cases = len(found) > len(cases), len(cases) > 1
    names = ["Sensor"] * has_sensors + ["Measured"] * has_cases
    rows = [
        [
            *[vector] * has_sensors,
            *[case] * has_cases,
            *(values["a_hv"], seconds / 3600, values["a8"]),
            *(values[name] / 3600 for name in ("time_to_action", "time_to_limit")),
        ]
        for case, vector, values in found
    ]
    shown = f"<h3>Daily exposure</h3>{table([*names, *_HEADER], rows, names=len(names))}"
    if breakdown is None:
        return shown
    meaning = (
        "The running tool's figures hold if the daily use is the time that the tool runs, and the "
        "others if it includes pauses like these."
        if has_cases
        else "a_hv is that of the running tool, and the daily use is the time that it runs."
    )
    vectors = {vector for _, vector, _ in found}
    own = ", ".join(
        f"{breakdown.own_exposure(index):.3g} m/s²{f' ({text(result.channel)})' * has_sensors}"
        for index, result in enumerate(breakdown.together)
        if result.weighting == HAND_ARM.name and result.channel in vectors
    )
    return f"{shown}<p>{meaning} The recording itself amounts to an A(8) of {own}.</p>"
