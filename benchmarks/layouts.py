"""Times rows, windows and interleaved channels: `python benchmarks/layouts.py [rows] [channels]`.

Each table is of float32 noise. It exits with 1 if a target is missed.
"""

import argparse
import sys
from functools import partial

import numpy as np

import peers
import vibshock as vs
from inputs import RATE, Array
from timing import best_times, judged, markdown

SIZE = 10**8
_PEER_SIZE = 4 * 10**6  # their time per sample does not depend on the number of rows
LENGTHS = [16, 60, 64, 250, 256, 1000, 5000, 2**16, 2**18, 2**20]
TIMES_NUMPY = {60: 3, 250: 5, 1000: 9, 5000: 12}  # at least
WMS_READS = {64: 8, 256: 3}  # at most, as those below
CHANNEL_READS = {1: 2, 3: None, 16: 5, 60: 10, 1000: 10}
OVERLAP_READS = 25


def noise(size: int) -> Array:
    return np.random.default_rng(1).standard_normal(size, np.float32)


def as_rows(a: Array, length: int) -> Array:
    return a[: a.size // length * length].reshape(-1, length)


def by_length(lengths: list[int] = LENGTHS, size: int = SIZE) -> str:
    a, table = noise(size), []
    for length in lengths:
        rows, few = as_rows(a[: 10**6 * length], length), as_rows(a[:_PEER_SIZE], length)
        calls = {
            "R": (peers.read, a),
            "rows": (partial(vs.analyze, axis=1), rows),
            "windows": (partial(vs.analyze_windows, window=length), rows.reshape(-1)),
            "NumPy": (peers.numpy_rows, few),
            "Numba": (peers.numba_rows, few),
            "WMS": (partial(vs.weighted_mean_square, axis=1), rows),
            "Numba WMS": (peers.numba_wms_rows, rows),
        }
        times = best_times({name: partial(*call) for name, call in calls.items()}, 0.15)
        each = {name: times[name] / calls[name][1].size for name in calls}
        reads = {name: each[name] / each["R"] for name in calls}
        least = TIMES_NUMPY.get(length, 0)
        gains = [reads["NumPy"] / reads[name] for name in ("rows", "windows")]
        table.append(
            [
                f"{length:,}",
                f"{reads['rows']:.3g}",
                *(judged(gain, gain >= least) for gain in gains),
                f"{reads['Numba'] / reads['rows']:.3g}",
                judged(reads["WMS"], reads["WMS"] <= WMS_READS.get(length, np.inf)),
                f"{reads['Numba WMS']:.3g}",
            ]
        )
    header = ["Samples a row", "`analyze`, R", "Times as fast as NumPy", "The same for windows"]
    header += ["Times as fast as Numba", "`weighted_mean_square`, R", "That in Numba, R"]
    return markdown(header, table)


def by_channels(size: int = SIZE) -> str:
    a = noise(size)
    cases = {
        f"`analyze(frames, axis=0)`, {count:,} interleaved" if count > 1 else "`analyze(a)`": (
            partial(vs.analyze, as_rows(a, count), axis=0),
            most,
        )
        for count, most in CHANNEL_READS.items()
    }
    cases["`analyze_windows`, 51,200 samples"] = partial(vs.analyze_windows, a, RATE), None
    overlapping = partial(vs.analyze_windows, a, RATE, RATE // 10)
    cases["The same, overlapping by 90 %"] = overlapping, OVERLAP_READS
    calls = {name: call for name, (call, _) in cases.items()}
    times = best_times(calls | {"R": partial(peers.read, a)}, 2.5)
    table = []
    for name, (_, most) in cases.items():
        reads = times[name] / times["R"]
        table.append([name, f"{times[name] * 1e3:.0f} ms", judged(reads, reads <= (most or reads))])
    return markdown(["Call", "Time", "R"], table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["rows", "channels"])
    parser.add_argument("--lengths", type=int, nargs="+", default=LENGTHS)
    parser.add_argument("--samples", type=float, default=SIZE)
    given = parser.parse_args()
    makers = {"rows": partial(by_length, given.lengths), "channels": by_channels}
    text = "\n\n".join(makers[name](int(given.samples)) for name in given.tables)
    print(text)
    sys.exit("missed" in text)
