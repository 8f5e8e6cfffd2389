"""Which channels are the axes of a vector."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from vibshock._base.errors import warn
from vibshock._base.metric_results import Metrics
from vibshock._base.units import in_metres_per_second_squared
from vibshock._base.wording import listed, named
from vibshock.io._compose import ColumnRef
from vibshock.io._recording import ChannelChoice, Recording, side_by_side
from vibshock.io._table import Channel

Sensors: TypeAlias = Mapping[str, Iterable[str | int]] | None

VECTOR = "vector"


def is_vector(result: Metrics) -> bool:
    """Only the name tells of results that an earlier release stored."""
    known = result._known().is_vector
    return getattr(result, "channel", "").rpartition(" ")[2] == VECTOR if known is None else known


def default_channels(
    recording: Recording, gate: str | None, *, vector: bool, is_relabelled: bool
) -> list[int] | None:
    """The numbers of those to analyse where none is chosen, or None for all."""
    if gate is None and not vector:
        return None
    channels = {n: one for n, one in enumerate(recording.channels, 1) if one.name != gate}
    if vector and channels:
        channels = _accelerations_alone(recording.path, channels, is_relabelled=is_relabelled)
        if gate is not None and len(channels) < 3:
            warn(
                f"the gate {gate!r} is left out of the vector; if it is an axis "
                "too, name each of them with --channel (channels)",
                "axes",
                file=recording.path,
            )
    return list(channels) if 0 < len(channels) < len(recording.channels) else None


def _accelerations_alone(
    file: str, channels: dict[int, Channel], *, is_relabelled: bool
) -> dict[int, Channel]:
    """Where the file's other channels could join no vector."""
    kept = {n: one for n, one in channels.items() if in_metres_per_second_squared(one.unit)}
    extents = {(one.samples, one.sample_rate) for one in channels.values()}
    if not 3 <= len(kept) < len(channels) or (is_relabelled and len(extents) == 1):
        return channels
    others = listed(
        f"{one.name!r} in {one.unit or 'no stated unit'}"
        for number, one in channels.items()
        if number not in kept
    )
    warn(f"a vector is made of the accelerations, which leaves out {others}", "axes", file=file)
    return kept


def choose_channels(
    recording: Recording, channels: ChannelChoice, sensors: Sensors, *, vector: bool
) -> tuple[list[ColumnRef], dict[str, range]]:
    """The channels in the order of their results, and each vector's name and places among them."""
    if sensors is None:
        every = recording._select(channels)
        return every, {VECTOR: range(len(every))} if vector else {}
    if not isinstance(sensors, Mapping) or not all(isinstance(n, str) and n for n in sensors):
        raise TypeError(f'sensors must be like {{"left": ["x", "y", "z"]}}, got {sensors!r}')
    if not sensors:
        raise ValueError("expected at least one sensor, got none")
    chosen: list[ColumnRef] = []
    members = {}
    for name, keys in sensors.items():
        axes = recording._select(keys)
        if len(set(axes)) < len(axes):
            raise ValueError(f"the sensor {name!r} has the same channel twice, got {keys!r}")
        members[f"{name} {VECTOR}"] = range(len(chosen), len(chosen) + len(axes))
        chosen += axes
    others = [] if channels is None else recording._select(channels)
    return chosen + [other for other in others if other not in chosen], members


def axes_among(file: str, sources: Sequence[ColumnRef], vector: str) -> list[int]:
    """The places of those channels that are no magnitude of the others."""
    from vibshock._recordings.setup.magnitudes import magnitudes_among

    try:
        together = side_by_side(list(sources))
    except ValueError as error:
        raise ValueError(f"{error} (--channel), or name each sensor's axes (--sensor)") from None
    names = [column.channel.name for column in together.columns]
    magnitudes = magnitudes_among(together, names)
    if magnitudes:
        verbs = "holds {}, and is" if len(magnitudes) == 1 else "hold {}, and are"
        subject = (
            f"{named(names[p] for p in magnitudes)} {verbs.format('the magnitude of the axes')}"
        )
        warn(f"{subject} left out of the vector", "axes", file=file)
    axes = [place for place in range(len(names)) if place not in magnitudes]
    if len(axes) > 3:
        warn(
            f"a sensor has three axes, but the {vector} has {len(axes)} "
            f"({named(names[place] for place in axes)}); choose them with --channel, or name those "
            "of each sensor, as in --sensor left=1,2,3 --sensor right=4,5,6 (sensors)",
            "axes",
            file=file,
            channel=vector,
        )
    return axes


def check_axes(names: Sequence[str], units: Sequence[str | None]) -> None:
    if len({in_metres_per_second_squared(unit) or unit for unit in units}) > 1:
        given = ", ".join(
            f"{name!r} in {unit or 'no stated unit'}"
            for name, unit in zip(names, units, strict=True)
        )
        cure = (
            "convert them with convert_to (--convert-to)"
            if all(map(in_metres_per_second_squared, units))
            else "calibrate them with scale and unit (--scale, --unit)"
        )
        raise ValueError(
            f"the axes of a vector need one unit, got {given}: choose them with channels "
            f"(--channel), or {cure}"
        )
