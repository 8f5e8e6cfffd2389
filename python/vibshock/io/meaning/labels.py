"""What a column's label says: its name, its unit, and whether it holds time or a count."""

import re

from vibshock.io.meaning.vocabulary import INDEX_NAME, SECONDS, TIME_NAME
from vibshock.io.meaning.vocabulary import seconds_per as seconds_per

_BRACKETED = re.compile(r"(.*)(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_CLOCK_FORMAT = re.compile(r"(?i)utc|gmt|iso|local|txt|mm:ss|yy")
_LONGEST_LABEL = 200


def split_unit(label: str) -> tuple[str, str | None]:
    """Take "az [g]" or "Acc X (m/s^2)" apart. A name such as "time_ms" stays whole."""
    label = label.strip()
    if len(label) > _LONGEST_LABEL:
        return label, None
    if match := _BRACKETED.fullmatch(label.translate(_FULL_WIDTH)):
        name, unit = match[1].rstrip(" _/"), (match[2] or match[3] or "").strip()
        # "Acc (X)" and "Channel (2)" tell channels apart and name no unit.
        if name and not unit.isdigit() and unit.lower() not in ("x", "y", "z"):
            return name, unit or None
    return label, _time_words(label)[1]


def is_time_name(name: str) -> bool:
    """Whether a label, with or without its unit, names a time column. "T (°C)" does not."""
    name, unit = split_unit(name)
    if unit and seconds_per(unit) is None and not _CLOCK_FORMAT.search(unit):
        return False
    return bool(_time_words(name)[0])


def is_index_name(name: str) -> bool:
    """Whether a label could name a sample counter. Only the values can confirm it."""
    name = split_unit(name)[0]
    return name == "#" or bool(INDEX_NAME.fullmatch(" ".join(_words(name))))


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name[:_LONGEST_LABEL])
    return re.findall(r"[^\W_]+", spaced.casefold())


def _time_words(name: str) -> tuple[bool, str | None]:
    """Whether the words of a name mean time, and the unit among them."""
    words = _words(name)
    units = [word for word in words if word in SECONDS]
    rest = [word for word in words if word not in SECONDS and word != "in"]
    if len(units) > 1 or not TIME_NAME.fullmatch(" ".join(rest or words)):
        return False, None
    return True, units[0].replace("\u03bc", "µ") if units else None
