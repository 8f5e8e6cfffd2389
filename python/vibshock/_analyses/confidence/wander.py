"""How much a slowly wandering level widens the intervals. It makes the batches correlated."""

from typing import NamedTuple

import numpy as np

from vibshock import _core
from vibshock._base.results import Floats

# The level is expanded in cosines of 1 to 40 half-periods per recording.
_ORDERS = np.arange(1, 41)
_COSINES = np.cos(np.pi * np.outer(np.arange(_core.SLOTS) + 0.5, _ORDERS) / _core.SLOTS)
# Each model is white noise plus a first-order process with this corner (an order) and power.
_CORNERS, _POWERS = (
    grid.ravel() for grid in np.meshgrid(2.0 ** np.arange(-1, 5), 4.0 ** np.arange(7))
)
_SPECTRA = 1 + _POWERS / (1 + (_ORDERS[:, None] / _CORNERS) ** 2)
_VARIANCES_OF_MEAN = 1 + _POWERS * (1 + np.expm1(-np.pi * _CORNERS) / (np.pi * _CORNERS))
_STEADY = 10  # the odds of white noise alone, before the recording is seen
_POSSIBLE, _EVIDENT = 5, 10  # likelihood ratios of the models to white noise alone
_SLOW, _SLOW_SHARE = _CORNERS <= 2, 0.15  # the recording is about six time constants long, or less
_LEAST_SCATTER = 0.002  # of the batches' RMS: a steady tone beats with the slots by less


class Wander(NamedTuple):
    widening: Floats  # the factor on the margins
    is_slow: Floats  # whether the recording may be too short to show how far the level goes


def wander_of(count: Floats, energy: Floats) -> Wander:
    """From each slot's share of the samples and of the energy."""
    excess = energy - count
    power = 2 * (excess @ _COSINES) ** 2
    scales = power @ (1 / _SPECTRA) / _ORDERS.size
    gain = np.log(power.mean(axis=-1, keepdims=True) / scales)
    odds = np.exp((_ORDERS.size * gain - np.log(_SPECTRA).sum(axis=0)) / 2)
    by_batch = excess.reshape(*excess.shape[:-1], _core.BATCHES, -1).sum(axis=-1)
    if_independent = _core.BATCHES * by_batch.var(axis=-1, ddof=1)
    evidence, modelled = odds.mean(axis=-1), np.mean(odds * scales * _VARIANCES_OF_MEAN, axis=-1)
    growth = (_STEADY + modelled / if_independent) / (_STEADY + evidence)
    scatters = _core.BATCHES * if_independent / 4 > _LEAST_SCATTER**2
    return Wander(
        np.where(scatters & (evidence > _POSSIBLE), np.sqrt(np.maximum(growth, 1)), 1),
        (evidence > _EVIDENT) & (np.mean(odds * _SLOW, axis=-1) > _SLOW_SHARE * evidence),
    )
