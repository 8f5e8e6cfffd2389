"""Finding a channel or a column by its name or number."""

import numpy as np

_CHANNELS_LISTED = 64


def find_name(key: object, names: list[str], complaint: str) -> int:
    """The index of a name, or of a number from 1, which may be written as text."""
    if isinstance(key, str):
        if key in names:
            return names.index(key)
        number = int(key) if key.isdecimal() else 0
        endings = (f"/{key.removeprefix('/')}", f".{key}")  # a name without its groups
        nested = [index for index, name in enumerate(names) if f"/{name}".endswith(endings)]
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
