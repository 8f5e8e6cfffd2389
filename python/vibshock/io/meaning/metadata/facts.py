"""Sample rates and units that a container states in attributes and small variables."""

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vibshock.io.meaning.metadata.vocabulary import (
    RATE_NAME,
    STEP_NAME,
    hertz_per,
    seconds_per,
    unit_in_name,
)
from vibshock.io.meaning.metadata.vocabulary import words as words

Place = tuple[str, ...]
"""The names of the groups around something, and then its own."""

_QUANTITY = re.compile(r"\s*([-+.\deE]{1,32})\s*[\[(]?([^\[\]()]{0,20}?)[\])]?\s*")
_FLOAT64_PRECISION = 1e-15


class Fact(NamedTuple):
    """A number, a text or a list of texts, which holds for all that lies within `scope`."""

    scope: Place
    name: str
    value: Any


def plain_value(value: Any) -> Any:
    """A NumPy number, a text or a list of texts; None for everything else."""
    values = np.asarray(value).ravel()
    if values.dtype.kind in "iuf":
        return values[0] if values.size and np.all(values == values[0]) else None
    texts = [_decoded(v) if isinstance(v, bytes | str) else v for v in values.tolist()]
    if not texts or not all(isinstance(text, str) for text in texts):
        return None
    return texts[0].strip() if len(texts) == 1 else [text.strip() for text in texts]


def _decoded(text: bytes | str) -> str:
    """Older Windows programs write "m/s²" in their code page, whatever the format prescribes."""
    stored = text if isinstance(text, bytes) else text.encode(errors="surrogateescape")
    try:
        return stored.decode()
    except UnicodeError:
        return stored.decode("cp1252", "replace")


@lru_cache(1024)
def names_a_rate(name: str) -> bool:
    return bool(RATE_NAME.search(_bare(name)) or STEP_NAME.search(_bare(name)))


def _bare(name: str) -> str:
    """The words of a name without its unit."""
    unit = unit_in_name(name)
    return words(name.rpartition(unit)[0] if unit and unit in name else name)


def stated_rate(fact: Fact, unit: str | None) -> float | None:
    """The sample rate in Hz, if that or the time between samples is what the fact states.

    Its unit may follow the value, be given, or end the name. An unknown unit gives no rate.
    """
    value = fact.value
    if not names_a_rate(fact.name) or isinstance(value, list):
        return None
    if isinstance(value, str):
        if not (match := _QUANTITY.fullmatch(value)):
            return None
        value, unit = match[1], match[2] or unit
    try:
        number = float(value)
    except ValueError:
        return None
    if not 1e-100 < number < 1e100:
        return None
    unit = unit or unit_in_name(fact.name)
    is_rate = bool(RATE_NAME.search(_bare(fact.name)))
    # The unit decides, since loggers also write "Sample rate: 10 ms".
    if hertz := hertz_per(unit) if unit else is_rate:
        return number * hertz
    seconds = seconds_per(unit or "s")
    precision = 1e-7 if isinstance(value, np.float32) else _FLOAT64_PRECISION
    return seconds and rate_of_step(number * seconds, precision)


def rate_of_step(seconds: float, precision: float) -> float | None:
    """The rate for a time step: a whole number if the step's relative precision allows one."""
    if not 1e-100 < seconds < math.inf:
        return None
    rate = roundest(1 / seconds, precision)
    return rate if rate.is_integer() else roundest(1 / seconds, _FLOAT64_PRECISION)


def roundest(value: float, tolerance: float) -> float:
    """The number with the fewest digits within a relative tolerance."""
    candidates = (float(f"{value:.{digits}e}") for digits in range(17))
    return next((near for near in candidates if abs(near - value) <= tolerance * value), value)
