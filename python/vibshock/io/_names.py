"""Finding a channel or a column by its name or number."""

import re
from collections.abc import Sequence

import numpy as np

_CHANNELS_LISTED = 64
_POSITION = re.compile(r"(?i)ch[a-z]*[ _-]?(\d{1,4})\b.*")


def unique_name(name: str, taken: set[str]) -> str:
    """For the next channel, by its position if it has none. The result is added to `taken`."""
    number = len(taken) + 1
    name = name or f"ch{number}"
    while name in taken:
        name = f"{name}_{number}"
    taken.add(name)
    return name


def _position(key: str, names: list[str]) -> int:
    """What "ch2" stands for, unless the names count otherwise; else 0."""
    numbered = (_POSITION.fullmatch(name) for name in names)
    agree = all(int(found[1]) == place for place, found in enumerate(numbered, 1) if found)
    return int(found[1]) if agree and (found := re.fullmatch(r"ch(\d{1,4})", key)) else 0


def find_name(key: object, names: list[str], complaint: str, aliases: Sequence[str] = ()) -> int:
    """The index of a name, an alias, or a number from 1, which may be written as text."""
    if isinstance(key, str):
        if key in names:
            return names.index(key)
        if key in aliases and not key.isdecimal():
            return aliases.index(key)
        number = int(key) if key.isdecimal() else _position(key, names) if aliases else 0
        endings = (f"/{key.removeprefix('/')}", f".{key}")  # a name without its groups
        for known in (names, aliases):
            nested = [index for index, name in enumerate(known) if f"/{name}".endswith(endings)]
            if len(nested) == 1 and not key.isdecimal():
                return nested[0]
    elif isinstance(key, int | np.integer) and not isinstance(key, bool):
        number = key = int(key)
    else:
        raise TypeError(f"expected a name or a number from 1, got {key!r}")
    if 1 <= number <= len(names):
        return number - 1
    listed = [f"{place} {name!r}" for place, name in enumerate(names[:_CHANNELS_LISTED], 1)]
    more = f" and {len(names) - len(listed)} more" if len(names) > len(listed) else ""
    raise ValueError(f"{complaint} {key!r}; there are: {', '.join(listed)}{more}")
