"""The intervals, from how the sums scatter among equal batches of the recording.

Batches are long, so they are nearly independent although their samples are not, unless the level
itself wanders.
"""

from typing import NamedTuple, Self

import numpy as np

from vibshock import _core
from vibshock._analyses.confidence.wander import Wander, wander_of
from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats

_METRICS = len(Metrics._fields)
_RMS, _VSI_ENERGY, _VSL_ENERGY, _VSI_WMS, _VSL_WMS, _SAMPLES = map(
    Metrics._fields.index, ("rms", "vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms", "samples")
)
_USUAL = 2.093  # standard errors, for 95 %
_NOTHING = 1e-6  # of a sum; if one batch holds all the rest, it shows no scatter
_NO_BOUND = np.log(1000)  # a margin this wide says nothing


class Batches(NamedTuple):
    """The core's rows, taken apart. Sums are shares of the whole recording's, with time last."""

    metrics: Floats
    vsl_interval: Floats
    count_below: Floats  # of the VSL
    energy_below: Floats
    slots: Floats  # the sums of 1, P, P^k and P^(k+1) in short slots
    sums: Floats  # the same in the batches
    wander: Wander

    @classmethod
    def of(cls, table: Floats) -> Self:
        shape, first_slot = table.shape[:-1], _METRICS + 2 + 2 * _core.BATCHES
        samples = np.maximum(table[..., _SAMPLES, None], 1)
        below = table[..., _METRICS + 2 : first_slot]
        slots = table[..., first_slot : first_slot + 4 * _core.SLOTS].reshape(*shape, -1, 4)
        slots = np.moveaxis(slots, -1, 0).copy()
        slots[0] /= samples
        sums = slots.reshape(4, *shape, _core.BATCHES, -1).sum(axis=-1)
        interval = table[..., _METRICS : _METRICS + 2]
        count_below, energy_below = below[..., ::2] / samples, below[..., 1::2]
        return cls(table, interval, count_below, energy_below, slots, sums, wander_of(*slots[:2]))

    @property
    def samples(self) -> Floats:
        return self.metrics[..., _SAMPLES]


def bounds(batches: Batches, deviations: float) -> Floats:
    """Low and high for each of `INTERVALS`, along the last axis."""
    metrics, wider = batches.metrics, batches.wander.widening[..., None]
    # The logarithm of each sum without one batch, relative to the whole: a jackknife.
    rest = 1 - batches.sums
    count, energy, weight, weighted = np.log(np.where(rest > _NOTHING, rest, np.nan))
    rms, vsl_wms = (energy - count) / 2, (weighted - weight) / 2
    left_out = np.stack([rms, _vsi_energy(batches), vsl_wms - rms, vsl_wms], axis=-2)
    margins = wider * deviations * np.sqrt(_core.BATCHES - 1) * left_out.std(axis=-1)
    values = metrics[..., [_RMS, _VSI_ENERGY, _VSI_WMS, _VSL_WMS], None]
    margins[~(margins < _NO_BOUND)] = np.inf
    pairs = np.where(values == 0, 0, values * np.exp(margins[..., None] * [-1, 1]))
    pairs[..., 2:, 1] *= _room_for_higher_blows(batches, deviations)[..., None]
    vsl = batches.vsl_interval
    vsl = np.where(wider > 1, vsl * (vsl / metrics[..., _VSL_ENERGY, None]) ** (wider - 1), vsl)
    found = np.concatenate([pairs[..., :2, :], vsl[..., None, :], pairs[..., 2:, :]], axis=-2)
    found[~(batches.samples > 0)] = np.nan
    return found.reshape(*metrics.shape[:-1], -1)


def effective_count(shares: Floats) -> Floats:
    """How many equal terms would scatter as much as these do."""
    count: Floats = 1 / np.sum(shares**2, axis=-1)
    return count


def _room_for_higher_blows(batches: Batches, deviations: float) -> Floats:
    """A factor on the upper bounds of the weighted mean square.

    It grows with a high power of the highest blows, which a recording more often lacks than has too
    many of, and then it shows too little scatter as well. So this adds a few more slots like the
    three that raise it most: more where few count. benchmarks/interval_coverage.py set how many.
    """
    _, _, weight, weighted = batches.slots
    raised = np.partition(weighted - weight, -3)[..., -3:].mean(axis=-1)
    more = np.minimum(3 + 500 / effective_count(weighted), 11) * (deviations / _USUAL) ** 2
    factor: Floats = np.sqrt(1 + more * np.fmax(raised, 0))
    return np.nan_to_num(factor, nan=1.0)


def _vsi_energy(batches: Batches) -> Floats:
    """What leaving out a batch does to its logarithm, to first order.

    The crossing moves until the energy below it has its share again, which takes that energy over
    the VSL's square in samples. So no density is needed.
    """
    metrics, (count, energy, _, _) = batches.metrics, batches.sums
    count_below, energy_below = batches.count_below, batches.energy_below
    excess = energy_below - energy_below.sum(axis=-1, keepdims=True) * energy
    per_energy = (metrics[..., _RMS, None] / metrics[..., _VSL_ENERGY, None]) ** 2
    low = count_below - count_below.sum(axis=-1, keepdims=True) * count - excess * per_energy
    vsi = metrics[..., _VSI_ENERGY, None]
    change: Floats = -low / (1 - count) * (1 + vsi) ** 2 / vsi
    return change
