"""The tables of docs/performance.md that are not about a target."""

import functools
import json
from collections.abc import Callable

import numpy as np

import peers
import vibshock as vs
from inputs import SIGNALS, signal
from races import SIZE
from timing import best_times, duration, extra_megabytes, markdown, python

PEERS: dict[str, dict[str, Callable[..., object]]] = {
    "cumulative_energy": {
        "the listing in NumPy": peers.listing_energy,
        "tuned NumPy": peers.numpy_energy,
        "Polars": peers.polars_energy,
    },
    "weighted_mean_square": {
        "the listing in NumPy": peers.listing_wms,
        "tuned NumPy": peers.numpy_wms,
        "Numba": peers.numba_wms,
        "Polars": peers.polars_wms,
    },
    "power_kurtosis": {
        "tuned NumPy": peers.numpy_kurtosis,
        "SciPy": peers.scipy_kurtosis,
        "Numba": peers.numba_kurtosis,
        "Polars": peers.polars_kurtosis,
    },
    "analyze": {"NumPy/SciPy": peers.plain_metrics, "tuned NumPy": peers.numpy_metrics},
}
_LARGEST_FOR_REFERENCE = 10**8  # its copies of 1e9 samples would take over 30 GB


def against_peers() -> tuple[str, dict[str, dict[str, float]]]:
    """The table, and the float32 times in units of R."""
    cells: dict[tuple[str, str], list[str]] = {}
    in_reads: dict[str, dict[str, float]] = {}
    for dtype in ("float32", "float64"):
        a = signal("noise", SIZE, dtype)
        for kernel, others in PEERS.items():
            functions = {"vibshock": getattr(vs, kernel), **others}
            calls = {name: functools.partial(function, a) for name, function in functions.items()}
            times = best_times(calls | {"R": functools.partial(peers.read, a)})
            in_reads.setdefault(kernel, {name: times[name] / times["R"] for name in calls})
            for name, call in calls.items():
                if "listing" in name:  # it is in the plot only
                    continue
                row = cells.setdefault((kernel, name), [])
                row.append(duration(times[name]))
                if dtype == "float32":
                    row += [f"{times[name] / times['R']:.3g}", f"{extra_megabytes(call):.0f}"]
    header = ["Work", "By", "float32", "R", "Extra MB", "float64"]
    rows = [[f"`{kernel}`", name, *row] for (kernel, name), row in cells.items()]
    return markdown(header, rows), in_reads


def by_size() -> tuple[str, dict[int, dict[str, float]]]:
    """The table, and the times of cumulative_energy."""
    rows, energy = [], {}
    for size in (10**power for power in range(2, 10)):
        a = np.random.default_rng(1).standard_normal(size, dtype=np.float32)
        calls = {name: functools.partial(getattr(vs, name), a) for name in PEERS}
        calls["tuned NumPy"] = functools.partial(peers.numpy_energy, a)
        calls["Numba"] = functools.partial(peers.numba_wms, a)
        if size <= _LARGEST_FOR_REFERENCE:
            calls |= {f"{n} twin": functools.partial(getattr(vs.reference, n), a) for n in PEERS}
        times = best_times(calls, 0.3)
        row = [f"{size:.0e}".replace("+0", "")]
        for name in PEERS:
            gain = (
                f" ({times[f'{name} twin'] / times[name]:.3g})" if f"{name} twin" in times else ""
            )
            row.append(duration(times[name]) + gain)
        rows.append([*row, duration(times["tuned NumPy"]), duration(times["Numba"])])
        energy[size] = {"vibshock": times["cumulative_energy"], "tuned NumPy": times["tuned NumPy"]}
    header = ["Samples", *(f"`{name}`" for name in PEERS), "Tuned NumPy energy", "Numba WMS"]
    return markdown(header, rows), energy


def by_signal() -> str:
    rows, names = [], ("cumulative_energy", "analyze")
    for kind in SIGNALS:
        a = signal(kind, SIZE, "float32")
        calls = {name: functools.partial(getattr(vs, name), a) for name in names}
        times = best_times(calls | {"R": functools.partial(peers.read, a)}, 0.5)
        rows.append([kind, *(f"{times[name] / times['R']:.1f}" for name in names)])
    return markdown(["Signal", *(f"`{name}`" for name in names)], rows)


def _analyze_times() -> None:
    calls = {}
    for dtype in ("float32", "float64", "int16", "int32"):
        a = signal("noise", SIZE, dtype)
        for threads in sorted({1, vs.build_info()["threads"]}):
            calls[f"{dtype} {threads}"] = functools.partial(vs.analyze, a, threads=threads)
    print(json.dumps(best_times(calls)))


def by_processor() -> str:
    cells: dict[tuple[str, str], list[str]] = {}
    for simd in vs.build_info()["simd_available"]:
        output = python("-c", "import comparisons as c; c._analyze_times()", VIBSHOCK_SIMD=simd)
        for name, seconds in json.loads(output).items():
            cells.setdefault((simd, name.split()[1]), []).append(duration(seconds))
    header = ["Instruction set", "Threads", "float32", "float64", "int16", "int32"]
    return markdown(header, [[*key, *row] for key, row in cells.items()])


_MEMORY = """
import numpy as np, timing, vibshock as vs
a = np.tile(np.random.default_rng(1).standard_normal(10**8, dtype="f4"), {tiles})
frames = a[: a.size // 3 * 3].reshape(-1, 3)
print(timing.extra_megabytes(lambda: vs.{call}))
"""


def memory() -> str:
    """Each in a new process, where no earlier call has left memory to reuse."""
    calls = [
        "analyze(a)",
        "analyze(a[::-1], remove_mean=True)",
        "analyze(frames, axis=0)",
        "analyze(a, weighting='wh', sample_rate=51200)",
    ]
    rows = [
        [f"`{call}`"]
        + [f"{float(python('-c', _MEMORY.format(tiles=n, call=call))):.0f} MB" for n in (1, 10, 30)]
        for call in calls
    ]
    return markdown(["Call", "1e8 samples", "1e9", "3e9"], rows)
