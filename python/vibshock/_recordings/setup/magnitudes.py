"""Finds the column with the axes' magnitude, which phone apps and loggers export beside them."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from vibshock.io._pipe import ENDLESS
from vibshock.io._stored import decode
from vibshock.io._table import Table

Probe: TypeAlias = NDArray[np.float64]  # (channels, samples)

_PROBE_FRAMES = 512
_FEWEST_FRAMES = 8
_EVERY_TRIPLE_UP_TO = 10  # channels; among more, the axes are taken to be neighbours
_WORDS = {"abs", "absolute", "betrag", "enmo", "mag", "magn", "magnitude", "modulus", "norm"}
_WORDS |= {"resultant", "rss", "smv", "sum", "svm", "total", "vector", "vm"}


def magnitudes_among(table: Table, names: Sequence[str]) -> list[int]:
    """Those that are never negative, and equal the length of other channels or are named so.

    A few short stretches decide it, which costs no pass.
    """
    are_named = [_says_magnitude(name) for name in names]
    if len(names) < 3 or (len(names) == 3 and sum(are_named) != 1):
        return []
    probe = _probe(table)
    if probe.shape[1] < _FEWEST_FRAMES:
        return []
    suspects = [i for i, row in enumerate(probe) if row.min() >= 0 and row.max() > 0]
    found = [i for i in suspects if are_named[i]]
    if len(found) > len(names) / 3:  # then the word means something else
        found = []
    while True:
        left = [i for i in range(len(names)) if i not in found]
        # Of two equal columns the later goes, as a magnitude follows its axes.
        misfits = [(_misfit(probe, i, left), -i) for i in suspects if i in left]
        if not misfits or min(misfits)[0] > 1:
            return sorted(found)
        found.append(-min(misfits)[1])


def _says_magnitude(name: str) -> bool:
    words = {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)}
    return not words & {"x", "y", "z"} and bool(words & _WORDS or re.search(r"\|.+\|", name))


def _probe(table: Table) -> Probe:
    """Finite frames from the start, and where that leaves a doubt, from further on."""
    frames, columns = table.columns[0].channel.samples, range(len(table.columns))
    step = max(frames // 4, _PROBE_FRAMES)
    parts = []
    for start in [0] if frames == ENDLESS else range(0, frames, step):
        stop = min(start + _PROBE_FRAMES, frames)
        for chunk in itertools.islice(table.chunks(columns, start, stop, stop - start), 1):
            part = np.array([decode(*pair) for pair in zip(chunk, _gains(table), strict=True)])
            parts.append(part[:, np.isfinite(part).all(axis=0)])
        if not parts or (np.hstack(parts) < 0).any(axis=1).all():
            break
    probe = np.hstack(parts) if parts else np.empty((len(columns), 0))
    return probe / (np.abs(probe).max(initial=0) or 1)


def _gains(table: Table) -> list[float]:
    return [column.gain for column in table.columns]


def _misfit(probe: Probe, suspect: int, channels: Sequence[int]) -> float:
    """How far it lies from the length of three others, in units of what rounding could explain.

    Under gravity a level axis is close to the length too, so the measure is its variation.
    """
    own, others = probe[suspect], [i for i in channels if i != suspect]
    triples: Iterable[Sequence[int]] = itertools.combinations(others, 3)
    if len(channels) > _EVERY_TRIPLE_UP_TO:
        triples = (others[i : i + 3] for i in range(len(others) - 2))

    def distance(choices: Iterable[Sequence[int]]) -> float:
        errors = (own - np.linalg.norm(probe[list(axes)], axis=0) for axes in choices)
        return min((float(np.sqrt(np.mean(one**2))) for one in errors), default=np.inf)

    variation, size = float(own.std()), float(own.mean())
    allowed = max(
        0.03 * variation,
        min(0.7 * variation, 1e-3 * size),  # a device at rest
        0.4 * min(variation, distance([i] for i in others)),  # few digits, but no copy of one axis
        1e-6 * size,
    )
    return distance(triples) / allowed
