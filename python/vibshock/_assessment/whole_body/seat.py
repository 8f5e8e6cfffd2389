"""Which of a seat's channels is vertical, and which way up."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.results import Floats
from vibshock._base.units import STANDARD_GRAVITY
from vibshock._base.wording import named
from vibshock.io._recording import Recording

_GRAVITY_TOLERANCE = 0.2  # of its size
_MOST_TILT, _SLIGHT_TILT = 30, 15  # degrees


class Seat(NamedTuple):
    channels: Sequence[str]
    places: dict[str, int]  # among the channels, of the body's axes x, y and z, as far as measured
    sign: int  # of the vertical channel, when the seat accelerates upwards
    is_from_gravity: bool


def seat_of(
    recording: Recording, names: Sequence[str], means: Floats, given: str | int | None
) -> Seat:
    """`means` are in m/s². A sensor at rest reads +1 g along its upward axis."""
    size, strongest = float(np.linalg.norm(means)), int(np.abs(means).argmax())
    tilt = math.degrees(math.acos(min(abs(means[strongest]) / (size or 1), 1)))
    has_gravity = abs(size / STANDARD_GRAVITY - 1) <= _GRAVITY_TOLERANCE
    shown = (
        (strongest, int(np.sign(means[strongest]))) if has_gravity and tilt <= _MOST_TILT else None
    )
    if given is not None:
        place, sign = _given(recording, names, given)
        sign = sign or (shown[1] if shown and shown[0] == place else 1)
        if shown and shown != (place, sign):
            warn(
                f"--vertical (vertical) is {given}, but gravity shows that "
                f"{'minus ' * (shown[1] < 0)}{names[strongest]!r} points upwards",
                "axes",
            )
    elif shown:
        place, sign = shown
    else:
        each = ", ".join(f"{name!r} {mean:.2f}" for name, mean in zip(names, means, strict=True))
        raise ValueError(
            f"{recording.path}: gravity does not show which axis is vertical (the means are {each} "
            "m/s^2): name the channel with --vertical (vertical), and put a minus before it if it "
            "points down"
        )
    if has_gravity and tilt > _SLIGHT_TILT:
        warn(
            f"gravity is {tilt:.0f} degrees off {names[strongest]!r}, so vertical and horizontal "
            "vibration are mixed; level the sensor",
            "axes",
        )
    level = [other for other in range(len(names)) if other != place]
    letters = [_letter(names[other]) for other in level]
    is_swapped = letters[:1] == ["y"] or letters[1:] == ["x"]
    places = dict(zip("yx" if is_swapped else "xy", level, strict=False)) | {"z": place}
    return Seat(names, dict(sorted(places.items())), sign, given is None)


def _given(recording: Recording, names: Sequence[str], given: str | int) -> tuple[int, int]:
    """The place, and the sign or 0. A channel goes by its name, its number, or its letter."""
    text, sign = str(given).strip(), 0
    if text not in names and text[:1] in ("+", "-"):
        text, sign = text[1:], int(f"{text[0]}1")
    letters = [_letter(name) for name in names]
    if len(names) == 3 and not any(letters):
        letters = list("xyz")
    every = [channel.name for channel in recording.channels]
    numbers = [str(every.index(name) + 1) for name in names]
    for keys, key in (
        (names, text),
        ([n.lower() for n in names], text.lower()),
        (letters, text.lower()),
        (numbers, text),
    ):
        if key and keys.count(key) == 1:
            return keys.index(key), sign
    raise ValueError(
        f"{recording.path}: --vertical (vertical) must name one of the seat's channels, "
        f"{named(names)}, or give its number, got {given!r}"
    )


def _letter(name: str) -> str:
    """As in "Seat X", "acc_y", "az" and "Z-axis"; otherwise empty."""
    found = re.findall(r"(?i)(?<![a-z])(?:a|g|acc|accel)?([xyz])(?![a-z])", name)
    return found[0].lower() if len(found) == 1 else ""
