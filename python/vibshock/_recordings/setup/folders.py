"""A folder stands for the recordings in it, each analysed by itself."""

import os

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock._recordings.setup.options import OnProgress
from vibshock.io._guard import NotARecording


class Member(str):
    """The path of a file that nobody named, so that it is no fault if it is no recording."""


def members_of(path: object, reading: ReadOptions) -> list[Member] | None:
    """None for anything but a folder."""
    if not isinstance(path, str | os.PathLike) or not os.path.isdir(path):
        return None
    from vibshock.io._folder import folder_members

    return [Member(file) for file in folder_members(path, reading)]


def is_passed_over(path: object, error: Exception) -> bool:
    """Warns if it is."""
    file = path[0] if isinstance(path, list) and len(path) == 1 else path
    if is_other := isinstance(file, Member) and isinstance(error, NotARecording):
        warn(f"{error}; the file is passed over", "left_out")
    return is_other


def part_of(progress: OnProgress, place: int, count: int) -> OnProgress:
    """For one of `count` recordings."""
    return None if progress is None else lambda fraction: progress((place + fraction) / count)
