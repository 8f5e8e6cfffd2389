"""From stored values to the user's unit."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from vibshock._base import units
from vibshock._base.checks import number, positive
from vibshock._base.errors import warn
from vibshock._base.units import in_metres_per_second_squared as _size
from vibshock._base.wording import by_text, listed, named
from vibshock.io._table import Column

PerChannel: TypeAlias = float | Sequence[float] | None
Calibrated: TypeAlias = tuple[float, str | None]  # a gain and a unit

_USUAL = ("m/s2", "g", "mg", "mm/s2")


class Calibration(NamedTuple):
    """`scale` and `sensitivity` hold one value for all channels, or one for each."""

    scale: PerChannel = None
    unit: str | None = None
    sensitivity: PerChannel = None
    convert_to: str | None = None

    @property
    def relabels(self) -> bool:
        """Whether all channels get one unit, whatever the file says."""
        return bool(self.unit) or self.sensitivity is not None

    def check(self) -> None:
        """Refuses what would be wrong for any file."""
        if self.convert_to is not None and _size(self.convert_to) is None:
            raise ValueError(
                "convert_to (--convert-to) needs a unit of acceleration, such as m/s2 or g, "
                f"got {self.convert_to!r}"
            )

    def apply(self, file: str, columns: Sequence[Column]) -> list[Calibrated]:
        """Each column's gain and unit."""
        if all(option is None for option in self):
            return [(column.gain, column.channel.unit) for column in columns]
        self.check()
        scales = _per_channel("scale", 1.0 if self.scale is None else self.scale, len(columns))
        if not all(math.isfinite(scale) and scale != 0 for scale in scales):
            raise ValueError(f"scale must be finite and other than 0, got {self.scale}")
        factors: list[tuple[float, str | None]]
        if self.sensitivity is None:
            factors = [(1.0, self.unit or column.channel.unit) for column in columns]
        else:
            sensitivities = _per_channel("sensitivity", self.sensitivity, len(columns))
            factors = [
                units.calibrate(column.channel.unit, self.unit, positive("sensitivity", value))
                for column, value in zip(columns, sensitivities, strict=True)
            ]
        calibrated, conflicts = [], []
        for column, scale, (factor, unit) in zip(columns, scales, factors, strict=True):
            if (conflict := self._conflict(column.channel.unit, abs(scale), unit)) is not None:
                conflicts.append((column.channel.name, conflict))
            calibrated.append((column.gain * scale * factor, unit))
        if said := [f"the file gives {named(own)} {it}" for it, own in by_text(conflicts).items()]:
            warn(". Also, ".join(said), "calibration", file=file)
        return self._converted(file, columns, calibrated) if self.convert_to else calibrated

    def _conflict(self, stored: str | None, scale: float, unit: str | None) -> str | None:
        """What was probably meant, where the options sit badly with the file's own unit."""
        old, new = _size(stored), _size(unit)
        if new is None or not stored:
            return None
        if old is None and not units.is_uncalibrated(stored):
            return (
                f"in {stored}, which is no known acceleration, and --unit makes it count as one; "
                "if it is none, choose the axes with --channel"
            )
        if self.sensitivity is not None:
            return None
        if scale == 1 and old != new:
            cure = f"--convert-to {unit} (convert_to) converts" if old else "calibrate with --scale"
            volts = " or --sensitivity" if units.is_voltage(stored) else ""
            return f"in {stored}, and --unit only relabels the values as {unit}; {cure}{volts}"
        for other in _USUAL if self.unit is None else ():
            factor = new / (_size(other) or new)
            if factor != 1 and math.isclose(scale, factor, rel_tol=0.025):
                return (
                    f"in {stored}, and --scale {scale:g} keeps that label; if {other} was meant, "
                    f"add --unit {other}, or use --convert-to {other} (convert_to) instead"
                )
        return None

    def _converted(
        self, file: str, columns: Sequence[Column], calibrated: Sequence[Calibrated]
    ) -> list[Calibrated]:
        wanted, sizes = _size(self.convert_to) or 1.0, [_size(unit) for _, unit in calibrated]
        others = listed(
            f"{column.channel.name!r} in {unit or 'no stated unit'}"
            for column, (_, unit), size in zip(columns, calibrated, sizes, strict=True)
            if size is None
        )
        if not any(sizes):
            raise ValueError(
                f"{file}: only an acceleration converts to {self.convert_to}, got {others}: say "
                "what the samples are with unit (--unit), or calibrate them with --sensitivity"
            )
        if others:
            message = f"not converted to {self.convert_to}, being no acceleration: {others}"
            warn(message, "calibration", file=file)
        return [
            (gain, unit) if size is None else (gain * (size / wanted), self.convert_to)
            for (gain, unit), size in zip(calibrated, sizes, strict=True)
        ]


def _are_several(values: Any) -> bool:
    return isinstance(values, list) or (not isinstance(values, float) and np.ndim(values) > 0)


def _per_channel(name: str, values: Any, count: int) -> list[float]:
    given = [number(name, value) for value in (values if _are_several(values) else [values])]
    if len(given) not in (1, count):
        raise ValueError(f"{name} needs one value, or one per channel ({count}), got {len(given)}")
    return given * (count // len(given))
