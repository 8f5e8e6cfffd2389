"""The doses' speed and memory: `python benchmarks/whole_body.py [speed] [memory]`.

The targets: `vibration_dose` of 1e8 float32 samples at least 10 times as fast as `sosfilt` and
NumPy, and a day at 1 kHz within 200 MB. It exits with 1 on a miss.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal

import vibshock as vs
from spectra import Race, race
from timing import Call, command, duration, python

RATE, SAMPLES = 1000, 100_000_000

_DAY = """
import dask.array, timing, time, vibshock as vs
day = dask.array.random.default_rng(0).standard_normal(86_400_000, chunks=1 << 20, dtype="f4")
start = time.perf_counter()
vs.vibration_dose(day, 1000), vs.spine_dose(day, 1000)
print(time.perf_counter() - start, timing.peak_megabytes())
"""


def with_scipy(a: NDArray[np.float32]) -> list[float]:
    """a_w, the VDV, the MTVV and the peak, with no more copies than they need."""
    power = signal.sosfilt(vs.weighting_sos(RATE, "wk"), a)
    np.square(power, out=power)
    vdv, peak = (np.einsum("i,i", power, power) / RATE) ** 0.25, power.max() ** 0.5
    energy = np.cumsum(power, out=power)
    mtvv = ((energy[RATE:] - energy[:-RATE]).max() / RATE) ** 0.5
    return [(energy[-1] / a.size) ** 0.5, vdv, mtvv, peak]


def speed() -> Race:
    a = np.random.default_rng(0).standard_normal(SAMPLES, np.float32)
    ours: dict[str, Call] = {
        "`vibration_dose`": lambda: vs.vibration_dose(a, RATE),
        "The same on one thread": lambda: vs.vibration_dose(a, RATE, threads=1),
        "`spine_dose`": lambda: vs.spine_dose(a, RATE),
    }
    return race(ours, {"`sosfilt` and NumPy": lambda: with_scipy(a)}, 10)


def memory() -> Race:
    """Of whole processes. The command gets an hour of three axes, joined to 24 h."""
    with tempfile.TemporaryDirectory() as folder:
        hour = np.random.default_rng(0).standard_normal((3600 * RATE, 3), np.float32)
        hour[:, 2] += 9.81
        np.save(path := Path(folder, "hour.npy"), hour)
        options = f"--join --whole-body --time 8h --sample-rate {RATE} --unit m/s2"
        runs = {"`assess --whole-body`": command(f"assess {f'{path} ' * 24} {options}")[1:]}
    seconds, megabytes = map(float, python("-c", _DAY).split())
    runs["Both doses of a Dask array"] = seconds, megabytes
    rows = [[name, duration(time), f"{size:.0f} MB"] for name, (time, size) in runs.items()]
    return rows, all(size <= 200 for _, size in runs.values())


if __name__ == "__main__":
    parts = {"speed": speed, "memory": memory}
    races = [parts[name]() for name in sys.argv[1:] or parts]
    print(*(" | ".join(row) for rows, _ in races for row in rows), sep="\n")
    sys.exit(not all(met for _, met in races))
