"""What a column's label says: its name, its unit, and whether it holds time or a count."""

import re
from functools import lru_cache

from vibshock.io.meaning.metadata.vocabulary import (
    ANGLE_OR_LENGTH,
    INDEX_NAME,
    SECONDS,
    TIME_NAME,
    UNIT_ENDINGS,
    is_unit,
)
from vibshock.io.meaning.metadata.vocabulary import seconds_per as seconds_per

_BRACKETED = re.compile(r"(.*)(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_WITHIN = re.compile(r"[^()\[\]]+ [\[(]([^()\[\]]+)[\])],? [^()\[\]]+")  # as in "X (g) Run 1"
_SET_APART = re.compile(r"(.*?\S)(?: +/| +in|,) +(\S+)(?: \([^()]*:[^()]*\))?")
_AFTER_AXIS = re.compile(
    r"(?i)(?:acc[a-z]*[_ ]?[xyz]?|a?[xyz]|a_[xyz])[_/](m?g|ms2|mps2|m_s2|m/s\^?2|m/s²)"
)
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_CLOCK_FORMAT = re.compile(r"(?i)utc|gmt|iso|local|txt|mm:ss|yy|unix|epoch")
_PROBE = re.compile(r"V\(\w+(?:,\w+)?\)|I[bcdegsx]?\([\w:]+\)")  # as circuit simulators write
_RANGE = re.compile(r"(?:±|\+/?-)?(?:[2-9]|[1-9]\d+) ?[gG]")  # of a sensor, as in "X (40g)"
_LONGEST_LABEL = 200


def split_brackets(label: str) -> tuple[str, str | None] | None:
    """A name and what follows it in brackets, if that could be a unit."""
    if match := _BRACKETED.fullmatch(label.strip()[:_LONGEST_LABEL].translate(_FULL_WIDTH)):
        name, unit = match[1].rstrip(" _/"), (match[2] or match[3] or "").strip()
        # "Acc (X)" and "Channel (2)" tell channels apart and name no unit.
        if name and not unit.isdigit() and unit.lower() not in ("x", "y", "z"):
            return name, unit or None
    return None


@lru_cache(1024)
def split_unit(label: str) -> tuple[str, str | None]:
    """Take "az [g]", "Acc X (m/s^2)" or "U / V" apart. "X (8g)" and "V(out)" stay whole."""
    label = label.strip()
    if len(label) > _LONGEST_LABEL:
        return label, None
    if (parts := split_brackets(label)) and ": " not in (parts[1] or ""):
        if _RANGE.fullmatch(parts[1] or ""):
            return label, None
        is_probe = _PROBE.fullmatch(label) and not is_unit(parts[1] or "")
        return (label, "V" if label[0] == "V" else "A") if is_probe else parts
    if time_unit := _time_words(label)[1]:
        return label, time_unit
    if (match := _SET_APART.fullmatch(label)) and is_unit(match[2]):
        return match[1], match[2]
    if match := _AFTER_AXIS.fullmatch(label):
        return label, "m/s^2" if re.fullmatch("(?i)m[p_]?s2", match[1]) else match[1]
    if (match := _WITHIN.fullmatch(label)) and is_unit(match[1]) and not _RANGE.fullmatch(match[1]):
        return label, match[1]
    return label, _unit_at_end(label)


def _unit_at_end(label: str) -> str | None:
    for mark in re.finditer("_", label):
        quantity, unit = UNIT_ENDINGS.get(label[mark.end() :].lower(), ("", None))
        if unit and re.search(quantity, " ".join(_words(label[: mark.start()]))):
            return unit
    return None


@lru_cache(1024)
def is_time_name(name: str) -> bool:
    """Whether a label, with or without its unit, names a time column. "T (°C)" does not."""
    name, unit = split_unit(name)
    if unit and seconds_per(unit) is None and not _CLOCK_FORMAT.search(unit):
        return False
    return bool(_time_words(name)[0])


@lru_cache(1024)
def is_index_name(name: str) -> bool:
    """Whether a label could name a sample counter. Only the values can confirm it."""
    name = split_unit(name)[0]
    return name == "#" or bool(INDEX_NAME.fullmatch(" ".join(_words(name))))


def is_angle_or_length(name: str, unit: str | None = None) -> bool:
    """Whether an axis runs along something other than time, by its unit or else by its name."""
    if seconds_per(unit) or (not unit and is_time_name(name)):
        return False
    said = [unit.strip().casefold()] if unit else [" ".join(_words(name)), *_words(name)[1:][-1:]]
    return any(map(ANGLE_OR_LENGTH.fullmatch, said))


def time_unit_in(name: str) -> str | None:
    """For a column that is known to be time: the unit that ends "t_device_us" or "TimeMS"."""
    *front, last = _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)) or [""]
    if not front:  # a column may be headed by its unit alone
        return last if last in SECONDS and len(last) > 1 else None
    return last if SECONDS.get(last, 60) <= 1 else None


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name[:_LONGEST_LABEL])
    return re.findall(r"[^\W_]+", spaced.casefold())


def _time_words(name: str) -> tuple[bool, str | None]:
    """Whether the words of a name mean time, and the unit among them."""
    words = _words(name)
    units = [word for word in words if word in SECONDS and word != "d"]  # "d_t" is a step
    rest = [word for word in words if word not in units and word != "in"]
    if len(units) > 1 or not TIME_NAME.fullmatch(
        " ".join(rest or (["t"] if units and "in" in words else words))
    ):
        return False, None
    return True, units[0].replace("\u03bc", "µ") if units else None
