"""The speed targets. A race is some calls that are timed together, and their ratios."""

import functools
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import peers
import vibshock as vs
from inputs import RATE, SIGNALS, signal, write_wav
from timing import Call, python

SIZE = 10**8
Calls = Iterator[dict[str, Call]]


class Target(NamedTuple):
    """`ours` takes at most `ratio` times as long as `other`, or is `ratio` times as fast."""

    ours: str
    other: str
    ratio: float | None = None  # None: shown, with no target
    faster: bool = False

    def measured(self, times: dict[str, float]) -> float:
        ratio = times[self.ours] / times[self.other]
        return 1 / ratio if self.faster else ratio

    def is_met(self, times: dict[str, float]) -> bool:
        if self.ratio is None:
            return True
        found = self.measured(times)
        return found >= self.ratio if self.faster else found <= self.ratio


class Race(NamedTuple):
    name: str
    calls: Callable[[], AbstractContextManager[dict[str, Call]]]
    targets: list[Target]

    @property
    def contenders(self) -> list[str]:
        return list(dict.fromkeys(name for target in self.targets for name in target[:2]))


def race(name: str, calls: Callable[..., Calls], *targets: Target, on: tuple = ()) -> Race:
    return Race(name, functools.partial(contextmanager(calls), *on), list(targets))


def faster(ours: str, other: str, ratio: float | None = None) -> Target:
    return Target(ours, other, ratio, faster=True)


def on_array(name: str, dtype: str) -> Calls:
    a = signal(name, SIZE, dtype)
    frames = a[: SIZE // 3 * 3].reshape(-1, 3)
    yield {
        "R": lambda: peers.read(a),
        "cumulative_energy": lambda: vs.cumulative_energy(a),
        "analyze": lambda: vs.analyze(a),
        "weighted_mean_square": lambda: vs.weighted_mean_square(a),
        "power_kurtosis": lambda: vs.power_kurtosis(a),
        "Numba": lambda: peers.numba_wms(a),
        "(N, 3) per channel": lambda: vs.analyze(frames, axis=0),
        "(N, 3) vector": lambda: vs.analyze(frames, axis=0, vector=True),
        "tuned NumPy": lambda: peers.numpy_energy(a),
    }


def on_int16() -> Calls:
    integers = signal("noise", SIZE, "int16")
    floats = integers.astype(np.float32)
    yield {
        "cumulative_energy, int16": lambda: vs.cumulative_energy(integers),
        "cumulative_energy, float32": lambda: vs.cumulative_energy(floats),
        "analyze, int16": lambda: vs.analyze(integers),
        "analyze, float32": lambda: vs.analyze(floats),
    }


def real_k(k: float) -> Calls:
    a = signal("noise", SIZE)
    yield {
        "weighted_mean_square": lambda: vs.weighted_mean_square(a, k),
        "tuned NumPy": lambda: peers.numpy_wms(a, k),
        "the listing in NumPy": lambda: peers.listing_wms(a, k),
    }


def weighted() -> Calls:
    a, impulse = signal("noise", SIZE), np.full(SIZE, 0, dtype=np.float32)
    impulse[RATE] = 1
    yield {
        "analyze": lambda: vs.analyze(a, sample_rate=RATE, weighting="wh"),
        "analyze, one impulse": lambda: vs.analyze(impulse, sample_rate=RATE, weighting="wh"),
        "apply_weighting": lambda: vs.apply_weighting(a, RATE, "wh"),
        "sosfilt": lambda: peers.sosfilt_wh(a),
        "sosfilt + NumPy/SciPy": lambda: peers.plain_metrics(peers.sosfilt_wh(a)),
        "sosfilt + tuned NumPy": lambda: peers.numpy_metrics(peers.sosfilt_wh(a)),
    }


def live() -> Calls:
    a, accumulator = signal("noise", SIZE), vs.Accumulator(threads=1)
    block = a[:1024]
    yield {
        "update": lambda: accumulator.update(a),
        "one core's read": lambda: peers.read(a, all_cores=False),
        "update, 1,024 samples": lambda: accumulator.update(block),
        "numpy.std": lambda: np.std(block),
    }


def windows() -> Calls:
    a = signal("noise", SIZE)
    rows = a[: SIZE // RATE * RATE].reshape(-1, RATE)
    yield {
        "analyze_windows": lambda: vs.analyze_windows(a, RATE),
        "a tuned NumPy loop": lambda: [peers.numpy_metrics(row) for row in rows],
    }


def wav_file() -> Calls:
    with tempfile.TemporaryDirectory() as folder:
        path = str(write_wav(Path(folder, "a.wav"), 10))
        yield {
            "analyze_file": lambda: vs.analyze_file(path),
            "soundfile + NumPy/SciPy": lambda: [*map(peers.plain_metrics, peers.decode(path))],
            "soundfile + tuned NumPy": lambda: [*map(peers.numpy_metrics, peers.decode(path))],
        }


def text_file(separator: str) -> Calls:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.csv")
        table = pd.DataFrame(signal("noise", 3_000_000).reshape(-1, 3), columns=[*"xyz"])
        table.to_csv(path, sep=separator, index=False, float_format="%.6f")
        yield {
            "vibshock.open": lambda: vs.open(path).close(),  # opening parses it all
            "pandas.read_csv": lambda: pd.read_csv(path, sep=separator),
        }


def start_up() -> Calls:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "a.wav"))
        peers.soundfile.write(path, signal("noise", RATE) / 8, RATE)
        yield {
            "vibshock analyze": lambda: python("-m", "vibshock", "analyze", path),
            "import numpy": lambda: python("-c", "import numpy"),
        }


def _signal_targets(name: str, dtype: str) -> list[Target]:
    energy, whole = (1.75, 2) if name in ("noise", "harmonic", "pulse train") else (3.5, 4)
    targets = [
        Target("cumulative_energy", "R", None if name == "worst case" else energy),
        Target("analyze", "R", whole),
    ]
    if name == "noise":
        targets += [
            Target("weighted_mean_square", "R", 1.1),
            Target("weighted_mean_square", "Numba", 1),
            Target("power_kurtosis", "R", 1.4),
            Target("(N, 3) per channel", "analyze", 1.5),
            Target("(N, 3) vector", "analyze", 1.5),
            faster("cumulative_energy", "tuned NumPy", 40 if dtype == "float32" else None),
        ]
    return targets


RACES = [
    *[
        race(f"{name}, {dtype}", on_array, *_signal_targets(name, dtype), on=(name, dtype))
        for name in SIGNALS
        for dtype in ("float32", "float64")
    ],
    race(
        "int16",
        on_int16,
        Target("cumulative_energy, int16", "cumulative_energy, float32", 1),
        Target("analyze, int16", "analyze, float32", 1),
    ),
    *[
        race(
            f"k = {k}",
            real_k,
            faster("weighted_mean_square", "tuned NumPy", 10),
            faster("weighted_mean_square", "the listing in NumPy", 10),
            on=(k,),
        )
        for k in (1.5, 0.7)
    ],
    race(
        "Wh weighting",
        weighted,
        faster("analyze", "sosfilt + NumPy/SciPy", 30),
        faster("analyze", "sosfilt + tuned NumPy", 30),
        faster("apply_weighting", "sosfilt", 5),
        Target("analyze, one impulse", "analyze", 1),
    ),
    race(
        "Accumulator, one thread",
        live,
        Target("update", "one core's read", 6),
        Target("update, 1,024 samples", "numpy.std", 1),
    ),
    race("one-second windows", windows, faster("analyze_windows", "a tuned NumPy loop", 8)),
    race(
        "ten-minute WAV",
        wav_file,
        faster("analyze_file", "soundfile + NumPy/SciPy", 40),
        faster("analyze_file", "soundfile + tuned NumPy", 40),
    ),
    *[
        race(
            f"1e6 lines, {name}",
            text_file,
            faster("vibshock.open", "pandas.read_csv", 1),
            on=(mark,),
        )
        for name, mark in (("commas", ","), ("blanks", " "))
    ],
    race("start-up (target: 0.15 s more)", start_up, Target("vibshock analyze", "import numpy")),
]
