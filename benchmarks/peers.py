"""What vibshock is compared with, each in the fastest fair form that we found.

Sums are in float64 throughout, as float32 sums of this length are wrong by several per cent.
"""

import os

# Numba's idle threads would otherwise spin on the cores of whatever is timed next.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

import numba
import numpy as np
import polars as pl
import soundfile
from scipy import signal, stats

import vibshock as vs
from inputs import RATE, Array
from vibshock._filters.weighting import filter_for

THRESHOLD = vs.HARMONIC_THRESHOLD


def _sum_words(words: Array) -> int:
    total = np.uint64(0)
    for i in numba.prange(words.size):
        total += words[i]
    return total


_sum_on_all_cores = numba.njit(parallel=True, cache=True)(_sum_words)
_sum_on_one_core = numba.njit(_sum_words)


def read(a: Array, *, all_cores: bool = True) -> int:
    """R: adds up the bytes as 64-bit integers, so that only memory sets the pace."""
    raw = a.reshape(-1).view(np.uint8)
    words = raw[: raw.size // 8 * 8].view(np.uint64)
    return _sum_on_all_cores(words) if all_cores else _sum_on_one_core(words)


def listing_energy(a: Array) -> tuple[float, float]:
    """The steps of the paper's MATLAB listing."""
    power = np.sort(a.astype(np.float64) ** 2)
    energy = np.cumsum(power)
    share = energy / energy[-1]
    above = share > THRESHOLD
    return np.sum(share < THRESHOLD) / np.sum(above), np.sqrt(power[np.flatnonzero(above)[0]])


def listing_wms(a: Array, k: float = 2) -> tuple[float, float]:
    power = a.astype(np.float64) ** 2
    level = np.sqrt(np.sum(power * power**k) / np.sum(power**k))
    return level / np.sqrt(np.mean(power)), level


def numpy_energy(a: Array) -> tuple[float, float]:
    magnitudes = np.abs(a)
    magnitudes.sort()
    energy = np.square(magnitudes, dtype=np.float64)
    np.cumsum(energy, out=energy)
    n_low = np.searchsorted(energy, THRESHOLD * energy[-1])
    return n_low / (a.size - n_low), magnitudes[n_low]


def numpy_wms(a: Array, k: float = 2) -> tuple[float, float]:
    power = np.square(a, dtype=np.float64)
    if k == 2:
        weights = power * power
    elif k == 1.5:
        weights = power * np.abs(a)
    else:
        weights = power**k
    level = np.sqrt(np.dot(weights, power) / weights.sum())
    return level / np.sqrt(power.mean()), level


def numpy_kurtosis(a: Array) -> float:
    deviations = np.square(a, dtype=np.float64)
    deviations -= deviations.mean()
    np.square(deviations, out=deviations)
    return np.dot(deviations, deviations) / a.size / deviations.mean() ** 2 - 3


def scipy_kurtosis(a: Array) -> float:
    return stats.kurtosis(np.square(a, dtype=np.float64))


def numpy_metrics(a: Array) -> tuple[float, ...]:
    """Tuned NumPy: the sorted power serves every metric."""
    magnitudes = np.abs(a)
    magnitudes.sort()
    power = np.square(magnitudes, dtype=np.float64)
    work = np.cumsum(power)
    mean_power = work[-1] / a.size
    n_low = np.searchsorted(work, THRESHOLD * work[-1])
    np.square(power, out=work)
    squares = work.sum()
    level = np.sqrt(np.dot(work, power) / squares)
    power -= mean_power
    np.square(power, out=power)
    kurtosis = np.dot(power, power) / a.size / power.mean() ** 2 - 3
    vsi = n_low / (a.size - n_low)
    return vsi, magnitudes[n_low], level, kurtosis, squares, magnitudes[-1], a.mean(dtype="f8")


def plain_metrics(a: Array) -> tuple[float, ...]:
    """As one would first write it: a NumPy or SciPy call per metric."""
    power = np.square(a, dtype=np.float64)
    squares = power**2
    level = np.sqrt(np.sum(squares * power) / np.sum(squares))
    rest = squares.mean(), np.abs(a).max(), a.mean(dtype="f8"), power.mean()
    return *numpy_energy(a), level, stats.kurtosis(power), *rest


@numba.njit(parallel=True, fastmath=True, cache=True)
def numba_wms(a: Array) -> tuple[float, float]:
    first = second = third = 0.0
    for i in numba.prange(a.size):
        power = np.float64(a[i]) ** 2
        first += power
        second += power * power
        third += power * power * power
    level = np.sqrt(third / second)
    return level / np.sqrt(first / a.size), level


@numba.njit(parallel=True, fastmath=True, cache=True)
def numba_kurtosis(a: Array) -> float:
    """From raw sums: one pass, but an offset in the signal wrecks it."""
    s1 = s2 = s3 = s4 = 0.0
    for i in numba.prange(a.size):
        power = np.float64(a[i]) ** 2
        square = power * power
        s1 += power
        s2 += square
        s3 += square * power
        s4 += square * square
    mean, m2, m3, m4 = s1 / a.size, s2 / a.size, s3 / a.size, s4 / a.size
    return (m4 - 4 * mean * m3 + 6 * mean**2 * m2 - 3 * mean**4) / (m2 - mean**2) ** 2 - 3


def numpy_rows(rows: Array) -> tuple[Array, Array]:
    """The cumulative energy alone, by a sort and a cumulative sum along the rows."""
    magnitudes = np.abs(rows, order="C")
    magnitudes.sort(axis=1)
    energy = np.square(magnitudes, dtype=np.float64)
    np.cumsum(energy, axis=1, out=energy)
    n_low = np.argmax(energy >= THRESHOLD * energy[:, -1:], axis=1)
    return n_low / (rows.shape[1] - n_low), magnitudes[np.arange(len(rows)), n_low]


@numba.njit(parallel=True, fastmath=True, cache=True)
def numba_rows(rows: Array) -> tuple[Array, Array]:
    """The same by a weighted quickselect without branches, which is far faster than its sort."""
    count, size = rows.shape
    vsi, vsl = np.empty(count), np.empty(count)
    tasks = min(count, 256)
    for task in numba.prange(tasks):
        room = np.empty((4, size + 1), rows.dtype)
        for row in range(task * count // tasks, (task + 1) * count // tasks):
            total = 0.0
            for i in range(size):
                room[0, i] = abs(rows[row, i])
                total += np.float64(rows[row, i]) ** 2
            n_low, vsl[row] = _select(room, size, THRESHOLD * total)
            vsi[row] = n_low / (size - n_low)
    return vsi, vsl


@numba.njit(fastmath=True)
def _select(room: Array, size: int, goal: float) -> tuple[int, float]:
    """Among the first magnitudes of the room's first row. Its rows take turns to hold them."""
    n_low = source = 0
    while True:
        spare = 2 if source < 2 else 0
        pivot, lower, upper = room[source, size // 2], 0, 0
        for i in range(size):
            room[spare, lower] = room[spare + 1, upper] = value = room[source, i]
            lower += value < pivot
            upper += value > pivot
        below, power, ties = 0.0, np.float64(pivot) ** 2, size - lower - upper
        for i in range(lower):
            below += np.float64(room[spare, i]) ** 2
        if below >= goal:
            source, size = spare, lower
        elif below + ties * power >= goal or upper == 0:
            return n_low + lower + min(int(np.ceil((goal - below) / power)), ties) - 1, pivot
        else:
            goal -= below + ties * power
            source, size, n_low = spare + 1, upper, n_low + lower + ties


@numba.njit(parallel=True, fastmath=True, cache=True)
def numba_wms_rows(rows: Array) -> tuple[Array, Array]:
    vsi, vsl = np.empty(len(rows)), np.empty(len(rows))
    for row in numba.prange(len(rows)):
        first = second = third = 0.0
        for i in range(rows.shape[1]):
            power = np.float64(rows[row, i]) ** 2
            first += power
            second += power * power
            third += power * power * power
        vsl[row] = np.sqrt(third / second)
        vsi[row] = vsl[row] / np.sqrt(first / rows.shape[1])
    return vsi, vsl


_POWER = pl.col("a").cast(pl.Float64) ** 2


def _polars(a: Array, expression: pl.Expr) -> float:
    return pl.LazyFrame({"a": a}).select(expression).collect(engine="streaming").item()


def polars_energy(a: Array) -> tuple[float, float]:
    magnitudes = pl.Series(a).abs().sort()
    energy = (magnitudes.cast(pl.Float64) ** 2).cum_sum()
    n_low = energy.search_sorted(THRESHOLD * energy[-1])
    return n_low / (a.size - n_low), magnitudes[n_low]


def polars_wms(a: Array) -> tuple[float, float]:
    level = ((_POWER * _POWER * _POWER).sum() / (_POWER * _POWER).sum()).sqrt()
    found = _polars(a, pl.struct(vsi=level / _POWER.mean().sqrt(), vsl=level))
    return found["vsi"], found["vsl"]


def polars_kurtosis(a: Array) -> float:
    return _polars(a, _POWER.kurtosis())


def sosfilt_wh(a: Array) -> Array:
    return signal.sosfilt(filter_for("wh", "acceleration", RATE).sections, a)


def decode(path: str) -> Array:
    """A row per channel; float32 holds 24 bits exactly."""
    return soundfile.read(path, dtype="float32")[0].T
