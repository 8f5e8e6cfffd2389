"""Units of acceleration and voltage, as files spell them."""

import re
from functools import lru_cache

STANDARD_GRAVITY = 9.80665  # m/s²

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "\N{MICRO SIGN}": 1e-6, "\u03bc": 1e-6}  # and Greek mu


def _prefixed(name: str, size: float) -> dict[str, float]:
    return {prefix + name: factor * size for prefix, factor in _PREFIXES.items()}


_LENGTHS = _prefixed("m", 1.0) | {"cm": 0.01, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_NAMED = (
    _prefixed("g", STANDARD_GRAVITY)
    | dict.fromkeys(("gn", "g's", "gs"), STANDARD_GRAVITY)
    | _prefixed("gal", 0.01)
)
_COUNTS = {"count", "counts", "lsb", "digit", "digits", "adc", "raw", "fs", "eu", "-", "1"}
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "millivolts": 1e-3}
_PER_SECOND_SQUARED = r"(\w+?)(?:/(?:s|sec)(\^2|\*\*2|2|²|/s)|[*·.]?s(?:\^?-2|⁻²))"


def _plain(unit: str | None) -> str:
    return "".join((unit or "").split()).lower()


@lru_cache(maxsize=64)
def in_metres_per_second_squared(unit: str | None) -> float | None:
    """The size of a unit of acceleration, or None for any other unit."""
    if _plain(unit) in _NAMED:
        return _NAMED[_plain(unit)]
    match = re.fullmatch(_PER_SECOND_SQUARED, _plain(unit))
    return _LENGTHS.get(match[1]) if match else None


def is_voltage(unit: str | None) -> bool:
    return _plain(unit) in _VOLTS


def is_uncalibrated(unit: str | None) -> bool:
    """Whether samples in this unit could come from any kind of sensor."""
    return not _plain(unit) or is_voltage(unit) or _plain(unit) in _COUNTS


def calibrate(unit: str | None, stated: str | None, sensitivity: float) -> tuple[float, str]:
    """The factor from a sensor's voltage to acceleration, for mV/g, and the resulting unit.

    `unit` is the file's. A `stated` one is either that of the samples or the one wanted.
    """
    wanted = in_metres_per_second_squared(stated)
    given = unit if stated is None or wanted else stated
    volts = _VOLTS.get(_plain(given) or "v")
    if volts is None:
        raise ValueError(
            f"a sensitivity in mV/g needs samples in volts, got {given!r}: "
            "convert them with scale and unit (--scale, --unit V)"
        )
    factor = volts * 1000 / sensitivity * STANDARD_GRAVITY
    return (factor / wanted, stated) if wanted and stated else (factor, "m/s^2")


def unit_of(quantity: str, unit: str | None) -> str | None:
    """The unit of the velocity or the jerk of an acceleration in `unit`."""
    if unit is None or quantity == "acceleration":
        return unit
    match = re.fullmatch(_PER_SECOND_SQUARED, _plain(unit))
    if match is None:
        return f"{unit}·s" if quantity == "velocity" else f"{unit}/s"
    cube = {"²": "³", "2": "3"}.get(match[2], "^3")
    return f"{match[1]}/s" if quantity == "velocity" else f"{match[1]}/s{cube}"


def readable(unit: str | None) -> tuple[float, str | None]:
    """The factor and the unit for a table or a plot: a velocity in g·s reads better in m/s."""
    if unit is not None and unit.endswith("·s"):
        size = in_metres_per_second_squared(unit.removesuffix("·s"))
        if size is not None:
            return size, "m/s"
    return 1.0, unit
