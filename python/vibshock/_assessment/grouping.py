"""Guesses which operations were made with the same tool."""

import numpy as np
from numpy.typing import NDArray

from vibshock._base.results import Floats

# The factors by which two tools must differ in one respect alone: the weighted RMS, the wide band's
# RMS over that, 1 + VSI, and the blows per second.
_TOLERANCES = np.log([2, 1.6, 2, 1.5])
_SLOWEST_MECHANISM = 5.0  # blows per second; below, it is the worker who sets the pace
_MOST_TOOLS = 8
_MOST_POINTS = 300


def alike(weighted: Floats, wide: Floats, vsi: Floats, blows_per_second: Floats) -> list[list[int]]:
    """The indices of each group, in order of first use. It is average linkage on logarithms."""
    blows = np.where(blows_per_second >= _SLOWEST_MECHANISM, blows_per_second, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        features = np.log([weighted, wide / weighted, 1 + vsi, blows]).T / _TOLERANCES
    features[:, :3] = np.nan_to_num(features[:, :3], nan=0, posinf=1e3, neginf=-1e3)
    points, places, counts = _thinned(features)
    distances = np.sqrt(np.nansum(np.square(points[:, None] - points), axis=-1))
    groups: dict[int, list[int]] = {}
    for index, group in enumerate(_linked(distances, counts)[places].tolist()):
        groups.setdefault(group, []).append(index)
    return list(groups.values())


def _thinned(features: Floats) -> tuple[Floats, NDArray[np.intp], Floats]:
    """One operation stands for all in its cell of a grid, which keeps thousands of them quick."""
    size = 0.02
    while True:
        cells = np.nan_to_num(np.round(features / size), nan=np.inf)
        _, firsts, places, counts = np.unique(
            cells, axis=0, return_index=True, return_inverse=True, return_counts=True
        )
        if firsts.size <= _MOST_POINTS:
            return features[firsts], places.ravel(), counts.astype(float)
        size *= 1.3


def _linked(distances: Floats, counts: Floats) -> NDArray[np.intp]:
    """The group of each point."""
    groups = np.arange(counts.size)
    average = distances + np.diag(np.full(counts.size, np.inf))
    nearest = average.copy()
    for left in range(counts.size, 1, -1):
        candidates = average
        if average.min() >= 1 and left <= _MOST_TOOLS:
            # Among many runs, the farthest of a tool's own scatter lie just beyond the tolerance.
            is_tail = (5 * counts[:, None] < counts) & (average < 1.5) & (nearest < 0.6)
            if not is_tail.any():
                break
            candidates = np.where(is_tail, average, np.inf)
        gone, kept = np.unravel_index(candidates.argmin(), average.shape)
        pair = [gone, kept]
        average[kept] = average[:, kept] = np.average(average[pair], axis=0, weights=counts[pair])
        nearest[kept] = nearest[:, kept] = nearest[pair].min(axis=0)
        average[gone] = average[:, gone] = np.inf
        counts[kept] += counts[gone]
        groups[groups == gone] = kept
    return groups
