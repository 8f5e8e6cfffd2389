"""The chosen channels of a recording, calibrated and grouped into sources for the core."""

from collections.abc import Iterator, Sequence
from typing import Any

from vibshock._base.units import in_metres_per_second_squared, unit_of
from vibshock._engine.sources import Chunk, Source, chunk_frames
from vibshock._filters.weighting import Filter
from vibshock._recordings.calibration import Calibration
from vibshock.io._recording import ChannelChoice, Recording, side_by_side
from vibshock.io._table import Table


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
            "unit": unit_of(filter.quantity, self.units[0 if is_vector else output]),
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
    if len({in_metres_per_second_squared(unit) or unit for unit in units}) > 1:
        listed = ", ".join(
            f"{name!r} in {unit or 'no stated unit'}"
            for name, unit in zip(names, units, strict=True)
        )
        raise ValueError(
            f"the axes of a vector need one unit, got {listed}: choose them with channels "
            "(--channel), or convert them with scale and unit (--scale, --unit)"
        )
