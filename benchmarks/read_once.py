"""How much of a recording an analysis reads: `python benchmarks/read_once.py [MINUTES...]`.

The recordings are lazy arrays, pieced together from a pool of seconds, so eight hours (480) needs
no disk. `--dask` counts the chunks that Dask computes instead.
"""

import argparse
from collections import defaultdict
from unittest import mock

import numpy as np
from numpy.typing import NDArray

import shift
import vibshock as vs
from timing import extra_megabytes, markdown
from vibshock._base.options import Conditioning, Measurement, metrics_settings
from vibshock._engine import spill_file
from vibshock._engine.inputs import as_source
from vibshock._engine.passes import Passes
from vibshock._filters.weighting import filter_for

MOST_READ = 1.35  # times the recording
WEIGHTINGS = ["wh", (6.3, 10_000)]
_DASK_CHUNK = 1 << 18
_POOL_SECONDS = 200


class Replay:
    """Three axes, each of whose seconds is drawn from a pool. It counts the frames read."""

    dtype = np.dtype(np.float32)
    ndim = 2

    def __init__(self, pool: NDArray[np.float32], seconds: NDArray[np.int64]) -> None:
        self._pool, self._seconds = pool, seconds
        self.shape = (len(seconds) * shift.RATE, 3)
        self.reads: list[int] = []

    def __getitem__(self, index: slice | tuple[slice, ...]) -> NDArray[np.float32]:
        start, stop, _ = (index[0] if isinstance(index, tuple) else index).indices(self.shape[0])
        self.reads.append(stop - start)
        first, skipped = divmod(start, shift.RATE)
        whole = self._pool[self._seconds[first : -(-stop // shift.RATE)]]
        return whole.reshape(-1, 3)[skipped : skipped + stop - start]


def noise(seconds: int, seed: int = 0) -> Replay:
    random = np.random.default_rng(seed)
    pool = random.standard_normal((_POOL_SECONDS, shift.RATE, 3), np.float32)
    pool[..., 2] += 9.81
    return Replay(pool, random.integers(_POOL_SECONDS, size=seconds))


def working_day(seconds: int, seed: int = 0) -> Replay:
    def tools_by_second(length: int, seed: int) -> list[shift.Tool | None]:
        tools: list[shift.Tool | None] = [None] * length
        for start, stop, tool in shift.operations(length, seed):
            tools[start:stop] = [tool] * (stop - start)
        return tools

    alike = defaultdict(list)
    for second, tool in enumerate(tools_by_second(_POOL_SECONDS, 0)):
        alike[tool].append(second)
    random = np.random.default_rng(seed)
    chosen = [random.choice(alike[tool]) for tool in tools_by_second(seconds, seed)]
    return Replay(np.stack(list(shift.blocks(_POOL_SECONDS))), np.array(chosen))


def as_a_file_is(recording: Replay, *, weighted: bool) -> None:
    """With the axes and their vector from shared passes, which only files offer in public."""
    settings = metrics_settings(Measurement(), Conditioning(vector=weighted))._replace(axes=True)
    filters = [filter_for(one, "acceleration", shift.RATE) for one in WEIGHTINGS if weighted]
    passes = Passes(as_source(recording, 0), settings)
    feeds = passes.feeds(filters or [filter_for(None, "acceleration", None)])
    passes.analyze(settings.query(), feeds)


def on_dask(recording: Replay, *, weighted: bool) -> None:
    import dask.array as da

    a = da.from_array(recording, (_DASK_CHUNK, 3), name=False, meta=np.empty((0, 0), np.float32))
    vs.analyze(a, axis=0, sample_rate=shift.RATE, weighting="wh" if weighted else None)


def measure(recording: Replay, *, weighted: bool, dask: bool) -> list[str]:
    recording.reads.clear()
    kept = spill_file.SpillFile()
    with mock.patch.object(spill_file, "SpillFile", return_value=kept):
        run = on_dask if dask else as_a_file_is
        megabytes = extra_megabytes(lambda: run(recording, weighted=weighted))
    read = sum(recording.reads) / recording.shape[0]
    return [
        f"{read:.3f}" + (" **missed**" if read > MOST_READ else ""),
        f"{megabytes:.0f} MB",
        f"{kept.size / 8 / np.prod(recording.shape):.1%}",
    ]


def table(lengths: list[int], *, dask: bool = False, seed: int = 0) -> str:
    rows = []
    for minutes in lengths:
        for name, make in (("Shift", working_day), ("Noise", noise)):
            recording = make(60 * minutes, seed)
            for weighted in (False, True):
                options = ("Wh" if dask else "Wh, a band, the vector") if weighted else "None"
                found = measure(recording, weighted=weighted, dask=dask)
                rows.append([f"{name}, {minutes} min", options, *found])
    return markdown(["Recording", "Options", "Times read", "Extra memory", "Samples on disk"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=int, nargs="*", default=[10])
    parser.add_argument("--dask", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    print(table(given.minutes, dask=given.dask, seed=given.seed))
