"""From stored values to the user's unit."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from vibshock._base import units
from vibshock._base.checks import number, positive
from vibshock.io._table import Column

PerChannel: TypeAlias = float | Sequence[float] | None


class Calibration(NamedTuple):
    """`scale` and `sensitivity` hold one value for all channels, or one for each."""

    scale: PerChannel = None
    unit: str | None = None
    sensitivity: PerChannel = None

    def apply(self, columns: Sequence[Column]) -> list[tuple[float, str | None]]:
        """Each column's gain and unit."""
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
        return [
            (column.gain * scale * factor, unit)
            for column, scale, (factor, unit) in zip(columns, scales, factors, strict=True)
        ]


def _per_channel(name: str, values: Any, count: int) -> list[float]:
    given = [number(name, value) for value in (values if np.ndim(values) else [values])]
    if len(given) not in (1, count):
        raise ValueError(f"{name} needs one value, or one per channel ({count}), got {len(given)}")
    return given * (count // len(given))
