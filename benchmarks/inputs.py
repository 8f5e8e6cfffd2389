"""The signals that the benchmarks time."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import DTypeLike, NDArray

import vibshock as vs

Array = NDArray[Any]
RATE = 51_200
_MODEL_RATE = 1_000_003  # a prime, so that the model signals have few equal samples


def _noise(size: int) -> Array:
    return np.random.default_rng(1).standard_normal(size)


def _repeated(model: Callable[..., Array], size: int) -> Array:
    return np.resize(model(min(size / _MODEL_RATE + 1, 10.0), _MODEL_RATE), size)


def _rare_shocks(size: int) -> Array:
    a = _noise(size)
    a[np.random.default_rng(2).integers(size, size=20)] *= 1e5
    return a


def _mostly_silent(size: int) -> Array:
    a = _noise(size)
    a[np.arange(size) % 100_000 >= 1000] = 0
    return a


def _misleading(size: int) -> Array:
    """Defeats every shortcut at once.

    Two levels, each tied half the time, fill the bracket; one shock that no sample finds makes the
    first guess miss; and odd samples where each block's shift is taken force its second sweep.
    """
    a = 1 + 1e-3 * (np.random.default_rng(3).random(size) < 0.5)
    a[::1024] = 1.1
    a[size // 3] = np.sqrt(3.0 * size)
    return a


SIGNALS: dict[str, Callable[[int], Array]] = {
    "noise": _noise,
    "harmonic": lambda size: _repeated(vs.signals.harmonic, size),
    "pulse train": lambda size: _repeated(vs.signals.pulse_train, size),
    "rare huge shocks": _rare_shocks,
    "8-bit noise": lambda size: np.round(_noise(size) * 25).clip(-128, 127),
    "sorted": lambda size: np.sort(_noise(size)),
    "constant": lambda size: np.full(size, 0.3),
    "99 % silence": _mostly_silent,
    "worst case": _misleading,
}


def signal(name: str, size: int, dtype: DTypeLike = np.float32) -> Array:
    a = SIGNALS[name](size)
    return (a * 3000 if np.dtype(dtype).kind == "i" else a).astype(dtype)


def write_wav(path: Path, minutes: int) -> Path:
    """Three axes of noise as 24-bit PCM: one minute, repeated at a changing level."""
    minute = _noise(60 * RATE * 3).reshape(-1, 3)
    kind = "WAV" if minutes < 150 else "RF64"
    with soundfile.SoundFile(path, "w", RATE, 3, "PCM_24", format=kind) as file:
        for level in np.random.default_rng(4).uniform(0.05, 0.15, minutes):
            file.write(level * minute)
    os.sync()  # or writing it back would compete with what is timed
    return path
