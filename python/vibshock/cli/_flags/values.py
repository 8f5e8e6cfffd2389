"""Reads the values of options. A bad one is a wrong call, whatever the file."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import TypeVar

from vibshock._filters.design import NAMED

T = TypeVar("T", int, float)
Band = tuple[float | None, float | None]

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_SECONDS = {"h": 3600, "min": 60, "m": 60, "s": 1}


def _checked(
    kind: Callable[[str], T], accept: Callable[[T], bool], what: str
) -> Callable[[str], T]:
    def read(text: str) -> T:
        try:
            if accept(value := kind(text)):
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f"expected {what}, got {text!r}")

    return read


positive = _checked(float, lambda x: 0 < x < math.inf, "a positive number")
not_negative = _checked(float, lambda x: 0 <= x < math.inf, "a number from 0")
finite = _checked(float, math.isfinite, "a number")
factor = _checked(float, lambda x: math.isfinite(x) and x != 0, "a number other than 0")
share = _checked(float, lambda x: 0 < x < 1, "a number between 0 and 1")
confidence = _checked(float, lambda x: 0.5 <= x < 1, "a share from 0.5 to below 1, such as 0.95")
count = _checked(int, lambda x: 1 <= x < 2**31, "a whole number from 1")
byte_count = _checked(int, lambda x: x >= 0, "a whole number from 0")


def per_channel(read: Callable[[str], float]) -> Callable[[str], list[float]]:
    return lambda text: [read(part) for part in text.split(",")]


def sensor(text: str) -> tuple[str, list[str]]:
    name, _, axes = (part.strip() for part in text.partition("="))
    channels = [axis.strip() for axis in axes.split(",")]
    if not name or not all(channels):
        raise ArgumentTypeError(f"expected a name and its axes, as in left=1,2,3, got {text!r}")
    return name, channels


def weighting(text: str) -> str | Band | None:
    name = text.lower()
    if name in (*NAMED, "none"):
        return None if name == "none" else name
    match = re.fullmatch(f"({_NUMBER})?-({_NUMBER})?", name)
    if match is None or name == "-":
        raise ArgumentTypeError(
            f"expected {', '.join(NAMED)}, none or LOW-HIGH in Hz, got {text!r}"
        )
    low, high = (float(corner) or None if corner else None for corner in match.groups())
    if (low or 0) >= (high or math.inf) or (match[2] and not high) or not (low or high):
        raise ArgumentTypeError(f"a band's low corner must lie below its high one, got {text!r}")
    return low, high


def duration(text: str) -> float:
    """Seconds. A bare number is refused: it could as well mean hours."""
    part, plain = f"({_NUMBER})(h|min|m|s)", "".join(text.lower().split())
    seconds = sum(float(number) * _SECONDS[unit] for number, unit in re.findall(part, plain))
    if not re.fullmatch(f"(?:{part})+", plain) or not 0 < seconds <= 24 * 3600:
        raise ArgumentTypeError(
            f"expected a time within one day, such as 2.5h, 30min, 90s or 1h30m, got {text!r}"
        )
    return seconds


def code(text: str) -> str:
    from vibshock._base.diagnostics import CODES

    if text not in CODES:
        raise ArgumentTypeError(f"expected one of {', '.join(CODES)}, got {text!r}")
    return text


def weighting_text(weighting: object) -> str:
    """As `--weighting` takes it."""
    if isinstance(weighting, tuple):
        return "-".join("" if corner is None else f"{corner:.15g}" for corner in weighting)
    return str(weighting).lower()


def port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError(f"expected a number from 0 to 65535, got {text!r}")
    return int(text)
