"""The confidence intervals of one signal, from 20 batches of 16 slots each."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from vibshock._base.results import Floats
from vibshock._base.settings import settings_for
from vibshock.reference import _definitions as definitions
from vibshock.reference._definitions import Signal

_BATCHES, _SLOTS, _BLOCK = 20, 320, 2048


def with_bounds(
    rows: Floats, samples: NDArray[np.float64], threshold: float, k: float, confidence: float | None
) -> Floats:
    """The signals' rows of metrics, each followed by its bounds. Left-out samples keep a place."""
    if confidence is None:
        return rows
    t = settings_for("metrics", (), "raise", None).with_confidence(confidence).deviations()
    signals = samples.reshape(rows[..., 0].size, samples.shape[-1])
    with np.errstate(all="ignore"):
        found = [_bounds(a, threshold, k, t) for a in signals]
    return np.concatenate([rows, np.reshape(found, (*rows.shape[:-1], -1))], axis=-1)


def _slots(a: Signal) -> list[Signal]:
    grain = _BLOCK if a.size >= _SLOTS * _BLOCK else 1
    edges = [slot * a.size // _SLOTS // grain * grain for slot in range(_SLOTS)] + [a.size]
    parts = (a[start:stop] for start, stop in itertools.pairwise(edges))
    return [np.abs(part[np.isfinite(part)]) for part in parts]


def _bounds(signal: Signal, threshold: float, k: float, t: float) -> Floats:
    a, undefined = signal[np.isfinite(signal)], (np.nan, np.nan)
    if not a.any():
        level = (0.0, 0.0) if a.size else undefined
        return np.array([level, undefined, level, undefined, level])
    vsi, vsl, vsi_wms, vsl_wms, _, rms, _, peak = definitions.metrics(a, threshold, k)[:8]

    def sums(part: Signal) -> list[float]:
        power, low = (part / peak) ** 2, part < vsl
        terms = (power**0, power, power**k, power ** (k + 1), low, power[low])
        return [term.sum() for term in terms]

    by_slot = np.array([sums(part) for part in _slots(signal)]).T
    by_batch = by_slot.reshape(6, _BATCHES, -1).sum(axis=-1)
    total = by_batch.sum(axis=1)

    # A jackknife: the sums without each batch in turn.
    rest = total[:, None] - by_batch
    count, energy, _, _, count_low, energy_low = rest
    logs = np.log(np.where(rest > 1e-6 * total[:, None], rest, np.nan))
    log_rms, log_vsl = (logs[1] - logs[0]) / 2, (logs[3] - logs[2]) / 2
    # Samples of the VSL's size make up for what the low samples lack of their share of the energy.
    lacking = total[5] / total[1] * energy - energy_low
    low_share = (count_low + lacking / (vsl / peak) ** 2) / count
    log_vsi = low_share * (1 + vsi) ** 2 / vsi  # to first order, and but for a constant

    wider = _widening(by_slot[1] / total[1] - by_slot[0] / total[0])

    def around(value: float, left_out: Floats, factor: float = 1.0) -> tuple[float, float]:
        margin = wider * t * np.sqrt((_BATCHES - 1) * np.var(left_out))
        if not margin < np.log(1000):
            return 0.0, np.inf if value else 0.0
        return value / np.exp(margin), value * np.exp(margin) * factor

    def vsl_for(share: float) -> float:
        level = 0.0 if share <= 0 else peak if share >= 1 else definitions.metrics(a, share, 0)[1]
        return vsl * (level / vsl) ** wider if wider > 1 else level

    shift = t * np.sqrt(_BATCHES / (_BATCHES - 1) * np.sum(lacking**2)) / total[1]
    higher = _room_for_higher_blows(by_slot[2] / total[2], by_slot[3] / total[3], t)
    return np.array(
        [
            around(rms, log_rms),
            around(vsi, log_vsi),
            (vsl_for(threshold - shift), vsl_for(threshold + shift)),
            around(vsi_wms, log_vsl - log_rms, higher),
            around(vsl_wms, log_vsl, higher),
        ]
    )


def _widening(excess: Floats) -> float:
    """For a wandering level: white noise plus a first-order process, averaged by likelihood."""
    independent = _BATCHES * np.var(excess.reshape(_BATCHES, -1).sum(axis=1), ddof=1)
    if not math.sqrt(_BATCHES * independent) / 2 > 0.002:
        return 1.0
    orders = np.arange(1, 41)
    power = np.abs(np.fft.rfft(np.r_[excess, excess[::-1]])[orders]) ** 2 / 2

    def fit(spectrum: Floats) -> tuple[float, float]:
        scale = float(np.mean(power / spectrum))
        return scale, -np.log(scale * spectrum).sum() / 2

    odds, variances = [], []
    for corner, strength in itertools.product((0.5, 1, 2, 4, 8, 16), 4.0 ** np.arange(7)):
        scale, log_likelihood = fit(1 + strength * corner**2 / (corner**2 + orders**2))
        odds.append(np.exp(log_likelihood - fit(np.ones(40))[1]))
        length = math.pi * corner  # of the recording, in time constants
        variances.append(scale * (1 + strength * (1 - (1 - math.exp(-length)) / length)))
    if not np.mean(odds) > 5:
        return 1.0
    weights = [10 * len(odds), *odds]  # white noise alone starts ten times as likely as the rest
    return math.sqrt(max(np.average([independent, *variances], weights=weights) / independent, 1))


def _room_for_higher_blows(weight: Floats, weighted: Floats, t: float) -> float:
    """The factor on the WMS if a few more slots like the three that raise it most had come."""
    raised = np.sort(weighted - weight)[-3:].mean()
    more = min(3 + 500 * np.sum(weighted**2), 11) * (t / 2.093) ** 2
    return float(np.sqrt(1 + more * max(raised, 0)))
