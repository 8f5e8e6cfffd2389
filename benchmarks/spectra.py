"""The spectra's speed and memory: `python benchmarks/spectra.py [bands] [shock] [memory]`.

The targets, for 2e7 samples at 51.2 kHz: 33 bands at least 25 times as fast as `sosfilt`, and 54
oscillators at least 20 times as fast as `lfilter`; and eight hours within 200 MB. It exits with 1
on a miss. pyYeti is shown if it is installed.
"""

import importlib.util
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from timeit import timeit

import numpy as np
from numpy.typing import NDArray
from scipy import signal

import shift
import vibshock as vs
from timing import Call, best_times, command, duration, markdown

RATE, SAMPLES = 51_200, 20_000_000
CENTRES = 10 ** (np.arange(8, 41) / 10)
OSCILLATORS = 10 * 2 ** (np.arange(54) / 6)
KINDS = ["--kind bands", "--kind shock --remove-mean", "--kind bandwidth --vector"]

Samples = NDArray[np.float64]


def noise() -> Samples:
    return np.random.default_rng(0).standard_normal(SAMPLES)


def sosfilt_bank(a: Samples) -> Samples:
    """Third-order bands, which cost less than those that meet the limits."""
    edges = np.outer(CENTRES, [10**-0.05, 10**0.05])
    outputs = (signal.sosfilt(signal.butter(3, e, "band", fs=RATE, output="sos"), a) for e in edges)
    return np.sqrt([np.einsum("i,i", y, y) / y.size for y in outputs])


def lfilter_bank(a: Samples) -> Samples:
    """The acceleration alone, without the pseudo-velocity or the ringing."""
    peaks = []
    for omega in 2 * np.pi * OSCILLATORS:
        system = ([omega / 10, omega**2], [1, omega / 10, omega**2])
        top, bottom, _ = signal.cont2discrete(system, 1 / RATE, "foh")
        response = signal.lfilter(top[0], bottom, a)
        peaks.append(max(response.max(), -response.min()))
    return np.array(peaks)


Race = tuple[list[list[str]], bool]  # the rows of a table, and whether the target is met


def race(ours: Mapping[str, Call], theirs: Mapping[str, Call], target: float) -> Race:
    """The target holds between the first of each. Theirs take seconds, and run once."""
    times = best_times(ours) | {name: timeit(call, number=1) for name, call in theirs.items()}
    first, base = times[next(iter(ours))], times[next(iter(theirs))]
    rows = [[name, duration(time), f"{base / time:.1f}"] for name, time in times.items()]
    return rows, base >= target * first


def bands() -> Race:
    a = noise()
    ours: dict[str, Call] = {
        "`band_spectrum`": lambda: vs.band_spectrum(a, RATE, high=10_000),
        "The same on one thread": lambda: vs.band_spectrum(a, RATE, high=10_000, threads=1),
    }
    return race(ours, {"`sosfilt`": lambda: sosfilt_bank(a)}, 25)


def shock() -> Race:
    a = noise()
    ours: dict[str, Call] = {
        "`shock_spectrum`": lambda: vs.shock_spectrum(a, RATE, OSCILLATORS),
        "The same on one thread": lambda: vs.shock_spectrum(a, RATE, OSCILLATORS, threads=1),
    }
    theirs: dict[str, Call] = {"`lfilter`": lambda: lfilter_bank(a)}
    if importlib.util.find_spec("pyyeti"):
        srs = importlib.import_module("pyyeti.srs").srs
        theirs["pyYeti"] = lambda: srs(a, RATE, OSCILLATORS, 10, rolloff="none", parallel="no")
    return race(ours, theirs, 20)


def memory() -> Race:
    """Of the whole command, on ten minutes of three axes that are joined to eight hours."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shift.wav")
        shift.write_wav(path, 600)
        runs = {kind: command(f"spectrum {f'{path} ' * 48} --join --csv {kind}") for kind in KINDS}
    rows = [[f"`{k}`", duration(run.seconds), f"{run.megabytes:.0f} MB"] for k, run in runs.items()]
    return rows, all(run.megabytes <= 200 for run in runs.values())


def table() -> str:
    return markdown(["Call", "Time", "Times as fast as SciPy"], bands()[0] + shock()[0])


if __name__ == "__main__":
    parts = {"bands": bands, "shock": shock, "memory": memory}
    races = [parts[name]() for name in sys.argv[1:] or parts]
    print(*(" | ".join(row) for rows, _ in races for row in rows), sep="\n")
    sys.exit(not all(met for _, met in races))
