"""A folder stands for the recordings in it, each analysed by itself."""

import os
from collections.abc import Callable
from typing import TypeVar

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock._recordings.setup.options import OnProgress
from vibshock.io._guard import NotARecording
from vibshock.io._open import Paths

T = TypeVar("T")


class Member(str):
    """The path of a file that nobody named, so that it is no fault if it is no recording."""


def members_of(path: object, reading: ReadOptions) -> list[Member] | None:
    """None for anything but a folder."""
    if not isinstance(path, str | os.PathLike) or not os.path.isdir(path):
        return None
    from vibshock.io._folder import folder_members

    return [Member(file) for file in folder_members(path, reading)]


def is_passed_over(file: object, error: Exception) -> bool:
    """Warns if it is."""
    if is_other := isinstance(file, Member) and isinstance(error, NotARecording):
        warn(f"{error}; the file is passed over", "left_out")
    return is_other


def part_of(progress: OnProgress, place: int, count: int) -> OnProgress:
    """For one of `count` recordings."""
    return None if progress is None else lambda fraction: progress((place + fraction) / count)


def for_each_recording(
    path: Paths,
    reading: ReadOptions,
    progress: OnProgress,
    work: Callable[[Paths, OnProgress], list[T]],
) -> list[T]:
    """The results of one recording, or of a folder's in turn."""
    if (members := members_of(path, reading)) is None:
        return work(path, progress)
    results: list[T] = []
    for place, member in enumerate(members):
        try:
            results += work(member, part_of(progress, place, len(members)))
        except NotARecording as error:
            is_passed_over(member, error)
    return results
