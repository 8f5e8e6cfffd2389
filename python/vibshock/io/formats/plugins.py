"""Finding the readers that other packages offer, without loading any that is not needed."""

import os
import sys
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "vibshock.readers"


def plugins_for(suffix: str) -> list["EntryPoint"]:
    """The entry points that are named as a file's extension."""
    name = suffix.removeprefix(".").casefold()
    return [one for one in _offered(tuple(sys.path)) if one.name.lstrip(".").casefold() == name]


@cache
def _offered(folders: tuple[str, ...]) -> list["EntryPoint"]:
    # importlib.metadata takes longer to load and ask than a small file takes to analyse.
    if not any(_mentions_group(folder) for folder in folders):
        return []
    from importlib.metadata import entry_points

    return sorted(entry_points(group=GROUP), key=lambda one: one.value)


def _mentions_group(folder: str) -> bool:
    try:
        names = os.listdir(folder or ".")
    except OSError:
        return False
    for name in (name for name in names if name.endswith((".dist-info", ".egg-info"))):
        with suppress(OSError), open(os.path.join(folder, name, "entry_points.txt"), "rb") as file:
            if GROUP.encode() in file.read():
                return True
    return False
