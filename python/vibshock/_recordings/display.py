"""Results in the units that people read best. JSON, CSV and Python keep the signal's own."""

from typing import Any, TypeVar

from vibshock._base.results import Result
from vibshock._base.units import readable

R = TypeVar("R", bound=Result)

_LEVELS = {"vsl_energy", "vsl_wms", "rms", "rmq", "peak", "mean", "level"}


def readable_result(result: R) -> R:
    """Of a result with a `unit`: a velocity from g comes in m/s."""
    values: dict[str, Any] = vars(result)
    factor, unit = readable(values["unit"])
    if unit == values["unit"]:
        return result
    scaled = {
        name: tuple(factor * end for end in value) if isinstance(value, tuple) else factor * value
        for name, value in values.items()
        if name.removesuffix("_bounds").removesuffix("_interval") in _LEVELS
    }
    return type(result)(**values | scaled | {"unit": unit})
