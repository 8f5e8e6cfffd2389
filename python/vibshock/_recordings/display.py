"""Results in the units that people read best. JSON, CSV and Python keep the signal's own."""

import re
from typing import Any, TypeVar

from vibshock._base.results import Result
from vibshock._base.units import readable

R = TypeVar("R", bound=Result)

_LEVEL = r"(vsl_\w+|rms\w*|rmq|peak|mean|shock_level|shock_\d+_peak)"


def readable_values(values: dict[str, Any], levels: str = _LEVEL) -> dict[str, Any]:
    """Of fields or flat columns with a `unit`: a velocity from g comes in m/s."""
    factor, unit = readable(values["unit"])
    if unit == values["unit"]:
        return values
    scaled = {
        name: tuple(factor * end for end in value) if isinstance(value, tuple) else factor * value
        for name, value in values.items()
        if value is not None and re.fullmatch(levels, name)
    }
    return values | scaled | {"unit": unit}


def readable_result(result: R) -> R:
    """Of a channel's metrics or shocks."""
    values = readable_values(vars(result), f"{_LEVEL}|level")
    return result if values is vars(result) else type(result)(**values)
