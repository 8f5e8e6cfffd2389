"""Units of acceleration and voltage, as files spell them."""

import re

STANDARD_GRAVITY = 9.80665  # m/s²

_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "µm": 1e-6, "in": 0.0254, "ft": 0.3048}
_GRAVITIES = {"g": 1.0, "gn": 1.0, "g's": 1.0, "gs": 1.0, "mg": 1e-3}
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "millivolts": 1e-3}
_PER_SECOND_SQUARED = r"(\w+?)(?:/(?:s|sec)(\^2|\*\*2|2|²|/s)|[*·.]?s(?:\^?-2|⁻²))"


def _plain(unit: str | None) -> str:
    return "".join((unit or "").split()).lower()


def in_metres_per_second_squared(unit: str | None) -> float | None:
    """The size of a unit of acceleration, or None for any other unit."""
    if _plain(unit) in _GRAVITIES:
        return _GRAVITIES[_plain(unit)] * STANDARD_GRAVITY
    match = re.fullmatch(_PER_SECOND_SQUARED, _plain(unit))
    return _LENGTHS.get(match[1]) if match else None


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
