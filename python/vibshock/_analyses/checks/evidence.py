"""What the core has noted of a channel, by name. Times are in frames, and values as stored."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock import _core
from vibshock._base.results import Floats

_CELL = 0.025  # s
_BLOCK, _LONG_BLOCK = 0.25, 30.0  # s
_SHORTEST_FLAT = 0.02  # s
_LEAST_RATE_FOR_STEPS = 5000  # Hz
_ASSUMED_RATE = 10_000  # Hz; it only sets the lengths
_BINOMIALS = np.array([[math.comb(k, j) for j in range(7)] for k in range(7)], float)
_EXPONENTS = np.subtract.outer(range(7), range(7)).clip(0)


def open_inspection(channels: int, sample_rate: float | None, *, is_fine: bool) -> _core.Inspection:
    """Only some checks need a fine baseline, whose memory grows with the length."""
    block = _BLOCK if is_fine else _LONG_BLOCK
    rate = min(sample_rate or _ASSUMED_RATE, 1e7)
    cell = min(max(16 * round(_CELL * rate / 16), 16), 1 << 15)
    return _core.Inspection(
        channels,
        cell,
        max(round(block * rate / cell), 1),
        max(math.ceil(_SHORTEST_FLAT * rate), 32),
        round(rate / 2000) if rate >= _LEAST_RATE_FOR_STEPS else 0,
    )


class Sums(NamedTuple):
    """Of some cells. The `local` ones take each cell about its own mean."""

    samples: float
    mean: float
    second: float
    fourth: float
    sixth: float
    local_second: float
    local_fourth: float
    local_sixth: float
    smoothed_fourth: float
    smoothed_sixth: float
    local_fourth_by_width: float

    @property
    def rms(self) -> float:
        return math.sqrt(self.second / self.samples) if self.second > 0 else 0.0

    @property
    def vsl(self) -> float:
        return _level(self.fourth, self.sixth)

    @property
    def local_vsl(self) -> float:
        return _level(self.local_fourth, self.local_sixth)


def _level(fourth: float, sixth: float) -> float:
    return math.sqrt(sixth / fourth) if min(sixth, fourth) > 0 else 0.0


class Operation:
    """The highest cells of a channel in one operation, and the course of its baseline.

    Cell 0 stands for all other cells, and has only sums.
    """

    def __init__(self, cells: Floats, baselines: Floats, steps: Sequence[float]) -> None:
        self.start, self.stop, self.peak_at, self._centre, self._low, self._high = cells.T[:6]
        self._sums = cells[:, 6:]
        self.blocks, self.baseline, self.shock = baselines[:, :2], baselines[:, 2], baselines[:, 3]
        self.steps = steps  # the sums of 1, s, l, s², l² and s l; see `OperationEvidence`
        self.whole = self.sums(slice(None))

    def heights(self) -> Floats:
        heights: Floats = np.maximum(self._high - self.whole.mean, self.whole.mean - self._low)
        heights[0] = 0
        return heights

    def drift(self) -> float:
        """The energy of the baseline."""
        lengths = np.diff(self.blocks).ravel()
        mean = np.average(self.baseline, weights=lengths)
        return float(lengths @ (self.baseline - mean) ** 2 * self.whole.samples / lengths.sum())

    def sums(self, cells: NDArray[np.bool_] | slice) -> Sums:
        """About their mean."""
        rows, centres = self._sums[cells], self._centre[cells]
        count = float(rows[:, 0].sum())
        mean = float((rows[:, 0] @ centres + rows[:, 1].sum()) / (count or 1))
        products = np.vander(centres - mean, 7, increasing=True).T @ rows[:, :7]
        powers = (_BINOMIALS * products[_EXPONENTS, range(7)]).sum(axis=1)
        return Sums(count, mean, *powers[2::2].tolist(), *rows[:, 7:].sum(axis=0).tolist())


class Extreme(NamedTuple):
    """One of the eight outermost values on a side."""

    height: float  # the value, negated at the bottom
    samples: int
    seconds: int  # samples that follow one of the same value
    thirds: int  # and those that follow two
    spans: Floats


class Flats(NamedTuple):
    """Runs of one value. Beside each is the range of the vibration there, or NaN at an end."""

    spans: Floats
    value: Floats
    before: Floats
    after: Floats
    resting_values: Sequence[float]  # of other runs, beside which the signal is calm


def extremes_of(inspection: _core.Inspection, channel: int) -> dict[int, list[Extreme]]:
    """By the sign of the side, the outermost first."""
    sides = (inspection.extremes(channel, side) for side in (0, 1))
    return {sign: [Extreme(*e) for e in side] for sign, side in zip((1, -1), sides, strict=True)}


def flats_of(inspection: _core.Inspection, channel: int) -> Flats:
    rows, resting = inspection.flats(channel)
    return Flats(rows[:, :2], rows[:, 2], rows[:, 3], rows[:, 4], resting)
