"""Finds each point of a scatter plot a place for its number, where it covers no other."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from vibshock._base.results import Floats

FONT_SIZE = 8.0  # like every length here, in typographic points
_DIGIT_WIDTH = 0.66 * FONT_SIZE
_MARKER_RADIUS = 3.5
_DISTANCES = (5.0, 13.0, 22.0, 32.0, 44.0)
_DIRECTIONS = np.radians([45, 135, -45, -135, 0, 180, 90, -90, 20, 160, -20, -160, 70, 110])
_LONGEST_TEXT = 24
CROWD = 60  # points
_MOST_LONERS = 12


class Placed(NamedTuple):
    text: str
    point: int  # the position of the point that it belongs to
    offset: tuple[float, float]  # of its centre
    needs_line: bool


def place_numbers(
    numbers: Sequence[int], points: Floats, size: tuple[float, float]
) -> list[Placed]:
    """Within a frame of `size`. Earlier points choose first, and those that coincide share a text.

    A point for which there is no room gets none. In a crowd, only a few that stand alone do.
    """
    # A box is its centre and its half sizes.
    taken = np.column_stack([points, np.full_like(points, _MARKER_RADIUS)])
    placed: list[Placed] = []
    for members in _clusters(points) if len(points) <= CROWD else _loners(points):
        text = ranges([numbers[member] for member in members])
        half = np.array([len(text) * _DIGIT_WIDTH + 3, FONT_SIZE + 2]) / 2
        for distance, offset in _offsets(half):
            centre = points[members[0]] + offset
            is_inside = (centre >= half).all() and (centre + half <= size).all()
            if is_inside and (np.abs(taken[:, :2] - centre) >= taken[:, 2:] + half).any(1).all():
                taken = np.vstack([taken, [*centre, *half]])
                is_far = distance > _DISTANCES[0]
                placed.append(Placed(text, members[0], (offset[0], offset[1]), is_far))
                break
    return placed


def _clusters(points: Floats) -> Iterator[list[int]]:
    left = np.arange(len(points))
    while left.size:
        is_near = np.hypot(*(points[left] - points[left[0]]).T) <= 2 * _MARKER_RADIUS
        yield left[is_near].tolist()
        left = left[~is_near]


def _loners(points: Floats) -> Iterator[list[int]]:
    """The first point counts as one."""
    near = (np.hypot(*(points - point).T) <= 2 * _MARKER_RADIUS for point in points)
    return islice(([i] for i, own in enumerate(near) if not i or own.sum() == 1), _MOST_LONERS)


def _offsets(half: Floats) -> Iterator[tuple[float, Floats]]:
    for distance in _DISTANCES:
        for angle in _DIRECTIONS:
            direction = np.array([math.cos(angle), math.sin(angle)])
            yield distance, direction * distance + np.clip(2 * direction, -1, 1) * half


def ranges(numbers: Sequence[int]) -> str:
    """Such as "1-3, 7". Of a list too long to read: the first number, and how many more."""
    parts = []
    for _, run in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        parts.append(f"{first}\N{EN DASH}{rest[-1]}" if rest else str(first))
    text = ", ".join(parts)
    return text if len(text) <= _LONGEST_TEXT else f"{numbers[0]} and {len(numbers) - 1} more"
