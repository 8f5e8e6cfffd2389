"""Ticks for the share of samples on a logit axis. Unlike its neighbours, it imports matplotlib."""

import math
from itertools import pairwise
from typing import Any

from matplotlib.ticker import Locator

_DIGIT_WIDTH = 0.66  # of the font's size
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def share_text(share: float, position: object = None) -> str:
    """Nobody counts more than four nines at a glance."""
    if 0.99995 < share < 1:
        return f"1\N{MINUS SIGN}10⁻{str(round(-math.log10(1 - share))).translate(_RAISED)}"
    return f"{share:.4g}"


class NinesLocator(Locator):
    """0.1, 0.5, 0.9, 0.99, ...: as many as have room, at whatever size the axes are drawn."""

    def __init__(self, nines: int) -> None:
        self._shares = [1 - 10.0**-count for count in range(1, nines + 1)]

    def __call__(self) -> list[float]:
        choices = [[0.1, 0.5, *self._shares]]
        choices += [[0.1, *self._shares[::step]] for step in range(1, len(self._shares) + 1)]
        return next(filter(self._have_room, choices), [0.5])

    def _have_room(self, shares: list[float]) -> bool:
        axis: Any = self.axis
        size = axis.majorTicks[0].label1.get_fontsize() * axis.axes.figure.dpi / 72
        places = axis.axes.get_xaxis_transform().transform([(x, 0) for x in shares])[:, 0]
        halves = [(len(share_text(x)) + 0.5) * _DIGIT_WIDTH * size / 2 for x in shares]
        return all(b - a >= u + v for (a, u), (b, v) in pairwise(zip(places, halves, strict=True)))
