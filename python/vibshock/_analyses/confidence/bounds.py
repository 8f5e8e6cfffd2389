"""The intervals, from how the sums scatter among equal batches of the recording.

Batches are long, so they are nearly independent although their samples are not.
"""

from typing import NamedTuple, Self

import numpy as np

from vibshock import _core
from vibshock._base.results import Metrics, Table

_METRICS = len(Metrics._fields)
_RMS, _VSI_ENERGY, _VSL_ENERGY, _VSI_WMS, _VSL_WMS, _SAMPLES = map(
    Metrics._fields.index, ("rms", "vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms", "samples")
)


class Batches(NamedTuple):
    """The core's rows, taken apart. Sums are shares of the whole recording's, with time last."""

    metrics: Table
    vsl_interval: Table
    count_below: Table  # of the VSL
    energy_below: Table
    slots: Table  # the sums of 1, P, P^k and P^(k+1) in short slots
    sums: Table  # the same in the batches

    @classmethod
    def of(cls, table: Table) -> Self:
        shape, first_slot = table.shape[:-1], _METRICS + 2 + 2 * _core.BATCHES
        samples = np.maximum(table[..., _SAMPLES, None], 1)
        below = table[..., _METRICS + 2 : first_slot]
        slots = table[..., first_slot : first_slot + 4 * _core.SLOTS].reshape(*shape, -1, 4)
        slots = np.moveaxis(slots, -1, 0).copy()
        slots[0] /= samples
        sums = slots.reshape(4, *shape, _core.BATCHES, -1).sum(axis=-1)
        interval = table[..., _METRICS : _METRICS + 2]
        return cls(table, interval, below[..., ::2] / samples, below[..., 1::2], slots, sums)

    @property
    def samples(self) -> Table:
        return self.metrics[..., _SAMPLES]


def bounds(batches: Batches, deviations: float) -> Table:
    """Low and high for each of `INTERVALS`, along the last axis."""
    metrics = batches.metrics
    # The logarithm of each sum without one batch, relative to the whole: a jackknife.
    count, energy, weight, weighted = np.log(np.maximum(1 - batches.sums, 1e-300))
    rms, vsl_wms = (energy - count) / 2, (weighted - weight) / 2
    left_out = np.stack([rms, _vsi_energy(batches), vsl_wms - rms, vsl_wms], axis=-2)
    margins = deviations * np.sqrt(_core.BATCHES - 1) * left_out.std(axis=-1)
    values = metrics[..., [_RMS, _VSI_ENERGY, _VSI_WMS, _VSL_WMS], None]
    pairs = values * np.exp(margins[..., None] * [-1, 1])
    found = np.concatenate(
        [pairs[..., :2, :], batches.vsl_interval[..., None, :], pairs[..., 2:, :]], axis=-2
    )
    return found.reshape(*metrics.shape[:-1], -1)


def _vsi_energy(batches: Batches) -> Table:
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
    change: Table = -low / (1 - count) * (1 + vsi) ** 2 / vsi
    return change
