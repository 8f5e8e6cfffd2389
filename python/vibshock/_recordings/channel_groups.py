"""The chosen channels of a recording, calibrated and grouped into sources for the core."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from vibshock._base import units as _units
from vibshock._base.settings import number, positive
from vibshock._engine.sources import Chunk, Source, chunk_frames
from vibshock._filters.weighting import Filter
from vibshock.io._recording import ChannelChoice, Recording, side_by_side
from vibshock.io._table import Column, Table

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
                _units.calibrate(column.channel.unit, self.unit, positive("sensitivity", value))
                for column, value in zip(columns, sensitivities, strict=True)
            ]
        return [
            (column.gain * scale * factor, unit)
            for column, scale, (factor, unit) in zip(columns, scales, factors, strict=True)
        ]


class ChannelGroup(Source):
    """Channels of a recording that have one length and rate, and so are read together."""

    def __init__(
        self,
        file: str,
        table: Table,
        calibrated: Sequence[tuple[float, str | None]],
        places: Sequence[int],
    ) -> None:
        self._table = table
        self.file = file
        self.places = places  # among the chosen channels
        self.first_channel = table.columns[0].channel
        self.sample_rate = self.first_channel.sample_rate
        self.frames = self.first_channel.samples
        self.shape = (len(table.columns),)
        self.names = [column.channel.name for column in table.columns]
        self.gains = [gain for gain, _ in calibrated]
        self.units = [unit for _, unit in calibrated]
        self.full_scales = [column.full_scale or 0.0 for column in table.columns]

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        frames = chunk_frames(4 * self.channels)
        return self._table.chunks(range(self.channels), start, stop, frames)

    def locate(self, channel: int, index: int) -> str:
        return f"{self.file}: the sample at index {index} of {self.names[channel]!r}"

    def label(self, output: int, filter: Filter) -> dict[str, Any]:
        """The descriptive fields of a result; the output after the channels is their vector."""
        is_vector = output == self.channels
        return {
            "file": self.file,
            "channel": "vector" if is_vector else self.names[output],
            "unit": _units.unit_of(filter.quantity, self.units[0 if is_vector else output]),
            "sample_rate": self.sample_rate,
            "weighting": filter.name,
            "quantity": filter.quantity,
        }


def channel_groups(
    recording: Recording, channels: ChannelChoice, calibration: Calibration, *, vector: bool
) -> list[ChannelGroup]:
    chosen = recording._select(channels)
    columns = [table.columns[index] for table, index in chosen]
    calibrated = calibration.apply(columns)
    if vector:
        side_by_side(chosen)  # refuses different lengths and rates
        check_axes([column.channel.name for column in columns], [unit for _, unit in calibrated])
    alike: dict[object, list[int]] = {}
    for place, column in enumerate(columns):
        alike.setdefault((column.channel.samples, column.channel.sample_rate), []).append(place)
    return [
        ChannelGroup(
            recording.path,
            side_by_side([chosen[place] for place in places]),
            [calibrated[place] for place in places],
            places,
        )
        for places in alike.values()
    ]


def check_axes(names: Sequence[str], units: Sequence[str | None]) -> None:
    if len({_units.in_metres_per_second_squared(unit) or unit for unit in units}) > 1:
        listed = ", ".join(
            f"{name!r} in {unit or 'no stated unit'}"
            for name, unit in zip(names, units, strict=True)
        )
        raise ValueError(
            f"the axes of a vector need one unit, got {listed}: choose them with channels "
            "(--channel), or convert them with scale and unit (--scale, --unit)"
        )


def _per_channel(name: str, values: Any, count: int) -> list[float]:
    given = [number(name, value) for value in (values if np.ndim(values) else [values])]
    if len(given) not in (1, count):
        raise ValueError(f"{name} needs one value, or one per channel ({count}), got {len(given)}")
    return given * (count // len(given))
