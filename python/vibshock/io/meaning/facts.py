"""Sample rates and units that a container states in attributes and small variables."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from vibshock.io.meaning.labels import seconds_per
from vibshock.io.meaning.time_axis import _roundest

Place = tuple[str, ...]
"""The names of the groups around something, and then its own."""

_RATE = re.compile(
    r"^rate( k?hz)?$|\b(fs|sr|srate|sfreq|fsamp|fsample|f s|samples per (sec|second)"
    r"|(sample|sampling|samp|scan|acquisition|acq) ?(rate|freq|frequency))\b"
)
_STEP = re.compile(
    r"^ts$|\b(dt|delta ?t|tinterval|time ?(step|increment)|(wf|x) ?increment"
    r"|(sample|sampling) ?(interval|period|time))\b"
)
_QUANTITY = re.compile(r"\s*([-+.\deE]{1,32})\s*(\S{0,12})\s*")
_FLOAT64_PRECISION = 1e-15
_HERTZ = {"": 1.0, "hz": 1.0, "sps": 1.0, "s/s": 1.0, "khz": 1e3, "ks/s": 1e3}


class Fact(NamedTuple):
    """A number, a text or a list of texts, which holds for all that lies within `scope`."""

    scope: Place
    name: str
    value: Any


def words(name: str) -> str:
    """Turn "SampleRate_2" into "sample rate 2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name[:200].replace("kHz", "khz"))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def plain_value(value: Any) -> Any:
    """A NumPy number, a text or a list of texts; None for everything else."""
    values = np.asarray(value).ravel()
    if values.dtype.kind in "iuf":
        return values[0] if values.size and np.all(values == values[0]) else None
    texts = [v.decode(errors="replace") if isinstance(v, bytes) else v for v in values.tolist()]
    if not texts or not all(isinstance(text, str) for text in texts):
        return None
    return texts[0].strip() if len(texts) == 1 else [text.strip() for text in texts]


def names_a_rate(name: str) -> bool:
    return bool(_RATE.search(words(name)) or _STEP.search(words(name)))


def stated_rate(fact: Fact, unit: str | None) -> float | None:
    """The sample rate in Hz, if that or the time between samples is what the fact states."""
    name, value, unit = words(fact.name), fact.value, (unit or "").casefold()
    if not names_a_rate(fact.name) or isinstance(value, list):
        return None
    if isinstance(value, str):
        if not (match := _QUANTITY.fullmatch(value)):
            return None
        value, unit = match[1], match[2].casefold() or unit
    try:
        number = float(value)
    except ValueError:
        return None
    if not 1e-100 < number < 1e100:
        return None
    if _RATE.search(name):
        factor = _HERTZ.get(unit or ("khz" if "khz" in name else ""))
        return factor and number * factor
    seconds = seconds_per(unit or name.rpartition(" ")[2]) or (None if unit else 1.0)
    precision = 1e-7 if isinstance(value, np.float32) else _FLOAT64_PRECISION
    return seconds and rate_of_step(number * seconds, precision)


def rate_of_step(seconds: float, precision: float) -> float | None:
    """The rate for a time step: a whole number if the step's relative precision allows one."""
    if not 1e-100 < seconds < math.inf:
        return None
    rate = _roundest(1 / seconds, precision)
    return rate if rate.is_integer() else _roundest(1 / seconds, _FLOAT64_PRECISION)
