"""How often 95 % intervals hold the true value: `python benchmarks/interval_coverage.py [RUNS]`.

The true values are those of one recording of over two hours. Blows come 25 times a second, evenly
or at random, and their heights are lognormal. So is a wandering level, which scatters by 15 %.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import signal, special

import vibshock as vs
from timing import markdown
from vibshock._base.errors import collected

Array: TypeAlias = NDArray[np.float64]
Kind: TypeAlias = Callable[[int, np.random.Generator], Array]

RATE = 4000
SECONDS = (10, 60)
NAMES = ("rms", "vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms")
_LONG_SECONDS = 8000
_BLOWS_PER_SECOND = 25
_LEVEL_RATE = 100
_BAND = signal.butter(2, (180, 220), "bandpass", fs=RATE, output="sos")
_RING = np.sin(2 * np.pi * 700 * np.arange(24) / RATE) * np.exp(-np.arange(24) / 4)


def white(seconds: int, random: np.random.Generator) -> Array:
    return random.standard_normal(seconds * RATE)


def narrow(seconds: int, random: np.random.Generator) -> Array:
    filtered: Array = signal.sosfilt(_BAND, white(seconds + 1, random))
    return filtered[RATE:]


def blows(scatter: float, regular: bool, seconds: int, random: np.random.Generator) -> Array:
    size, period = seconds * RATE, RATE // _BLOWS_PER_SECOND
    if regular:
        starts = np.arange(random.integers(period), size, period)
    else:
        starts = random.integers(size, size=random.poisson(size / period))  # some coincide
    # Evenly spaced quantiles give the long recording its due of the rare, high blows.
    even = (random.permutation(starts.size) + 0.5) / starts.size
    spread = special.ndtri(even if seconds == _LONG_SECONDS else random.random(starts.size))
    a = white(seconds, random)
    places = (starts[:, None] + np.arange(_RING.size)) % size
    np.add.at(a, places, np.outer(200 * np.exp(scatter * spread), _RING))
    return a


def wandering(kind: Kind, time_constant: float, seconds: int, random: np.random.Generator) -> Array:
    keep, steps = np.exp(-1 / (time_constant * _LEVEL_RATE)), seconds * _LEVEL_RATE
    first = [keep * random.standard_normal()]
    level, _ = signal.lfilter(
        [np.sqrt(1 - keep**2)], [1, -keep], random.standard_normal(steps), zi=first
    )
    a = kind(seconds, random).reshape(steps, -1)
    a *= np.exp(0.15 * level)[:, None]
    return a.ravel()


KINDS: dict[str, Kind] = {"White noise": white, "Narrow-band noise": narrow}
for _name in ("Regular", "Irregular"):
    for _scatter in (20, 40):
        KINDS[f"{_name} blows, {_scatter} %"] = partial(blows, _scatter / 100, _name == "Regular")
for _time in (0.5, 2, 8):
    KINDS[f"Noise that wanders in {_time} s"] = partial(wandering, white, _time)
KINDS["Regular blows, 20 %, that wander in 2 s"] = partial(wandering, partial(blows, 0.2, True), 2)


class Trial(NamedTuple):
    """By run, and by each of `NAMES`."""

    warned: NDArray[np.bool_]
    covered: NDArray[np.bool_]
    widths: Array  # relative to the range that holds 95 % of the runs' values


def true_values(kind: Kind) -> Array:
    found = vs.analyze(kind(_LONG_SECONDS, np.random.default_rng(0)))
    return np.array([getattr(found, name) for name in NAMES])


def trial(kind: Kind, truth: Array, seconds: int, runs: int, seed: int = 1) -> Trial:
    random, warned, rows = np.random.default_rng([seed, seconds]), [], []
    for _ in range(runs):
        with collected() as messages:
            found = vs.analyze(kind(seconds, random), confidence=0.95)
        warned.append(bool(messages))
        rows.append([(getattr(found, n), *getattr(found, f"{n}_interval")) for n in NAMES])
    value, low, high = np.moveaxis(np.array(rows), -1, 0)
    needed = np.ptp(np.quantile(value, [0.025, 0.975], axis=0), axis=0)
    return Trial(np.array(warned), (low <= truth) & (truth <= high), (high - low) / needed)


def cells(found: Trial) -> list[str]:
    trusted = ~found.warned
    if trusted.sum() < 30:
        return [f"{found.warned.mean():.2f}", *["-"] * (len(NAMES) + 1)]
    shares = [f"{share:.2f}" for share in found.covered[trusted].mean(axis=0)]
    widest = np.median(found.widths[trusted], axis=0).max()
    return [f"{found.warned.mean():.2f}", *shares, f"{widest:.1f}"]


def table(runs: int) -> str:
    rows = []
    for name, kind in KINDS.items():
        truth = true_values(kind)
        rows += [[name, str(s), *cells(trial(kind, truth, s, runs))] for s in SECONDS]
    return markdown(["Signal", "s", "Warned", *(f"`{name}`" for name in NAMES), "Width"], rows)


if __name__ == "__main__":
    print(table(int(sys.argv[1]) if sys.argv[1:] else 400))
