"""The chosen channels of a recording, calibrated and grouped into sources for the core."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from vibshock._base.units import unit_of
from vibshock._base.wording import signal_name
from vibshock._engine.sources import Chunk, Source, chunk_frames
from vibshock._filters.weighting import Filter
from vibshock._recordings.setup.calibration import Calibrated, Calibration
from vibshock._recordings.setup.sensors import Sensors, axes_among, check_axes, choose_channels
from vibshock.io._recording import ChannelChoice, Recording, side_by_side
from vibshock.io._table import Table


class Vector(NamedTuple):
    name: str
    place: float  # of its results among those of the chosen channels


class ChannelGroup(Source):
    """Channels of a recording that have one length and rate, and so are read together."""

    def __init__(
        self,
        file: str,
        table: Table,
        calibrated: Sequence[Calibrated],
        places: Sequence[int],
        vector: Vector | None = None,
    ) -> None:
        self._table = table
        self.seeks_cheaply = table.seeks_cheaply
        self.file = file
        self.vector = vector and vector.name  # the "channel" of its vector, if it has one
        self.places = [*places, vector.place] if vector else list(places)  # of its outputs
        self.first_channel = table.columns[0].channel
        self.sample_rate = self.first_channel.sample_rate
        self.frames = self.first_channel.samples
        self.shape = (len(table.columns),)
        self.names = [column.channel.name for column in table.columns]
        self.rate_assumptions = [c.channel.sample_rate_assumption for c in table.columns]
        self.gains = [gain for gain, _ in calibrated]
        self.units = [unit for _, unit in calibrated]
        self.full_scales = [column.full_scale or 0.0 for column in table.columns]

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        # Integers are small, so more fit. The threads then wait for each other less often.
        frames = chunk_frames((2 if all(self.full_scales) else 4) * self.channels)
        return self._table.chunks(range(self.channels), start, stop, frames)

    def locate(self, channel: int, index: int) -> str:
        return f"{self.file}: the sample at index {index} of {self.names[channel]!r}"

    def signal_name(self, output: int, filter: Filter) -> str:
        return signal_name(self.label(output, filter)["channel"], filter.name)

    def label(self, output: int, filter: Filter) -> dict[str, Any]:
        """The descriptive fields of a result; the output after the channels is their vector."""
        is_vector = output == self.channels
        return {
            "file": self.file,
            "channel": self.vector if is_vector else self.names[output],
            "unit": unit_of(filter.quantity, self.units[0 if is_vector else output]),
            "sample_rate": self.sample_rate,
            "weighting": filter.name,
            "quantity": filter.quantity,
        }


def channel_groups(
    recording: Recording,
    channels: ChannelChoice,
    calibration: Calibration,
    *,
    vector: bool,
    sensors: Sensors = None,
) -> list[ChannelGroup]:
    """A group for the axes of each vector, and one for each length and rate among the rest."""
    chosen, members = choose_channels(recording, channels, sensors, vector=vector)
    columns = [table.columns[index] for table, index in chosen]
    calibrated = calibration.apply(recording.path, columns)

    def group(places: list[int], vector: Vector | None = None) -> ChannelGroup:
        table = side_by_side([chosen[place] for place in places])  # refuses unequal channels
        return ChannelGroup(recording.path, table, [calibrated[p] for p in places], places, vector)

    groups = []
    for name, places in members.items():
        axes = [places[i] for i in axes_among(recording.path, [chosen[p] for p in places], name)]
        groups.append(group(axes, Vector(name, places[-1] + 0.5)))
        check_axes(groups[-1].names, groups[-1].units)
    taken = {place for one in groups for place in one.places}
    alike: dict[object, list[int]] = {}
    for place, column in enumerate(columns):
        if place not in taken:
            alike.setdefault((column.channel.samples, column.channel.sample_rate), []).append(place)
    return groups + [group(places) for places in alike.values()]
