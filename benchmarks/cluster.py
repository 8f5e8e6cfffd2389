"""Times a Zarr array that is larger than a local cluster's memory, and counts the bytes moved."""

import logging
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import dask
import dask.array as da
import distributed
import numpy as np
import zarr

import vibshock as vs
from inputs import RATE
from vibshock import _core

WORKERS = 2
MEMORY_LIMIT = 400e6  # per worker
CHUNK = 1 << 23
CHUNKS = 32
MANY_CHUNKS = 512
CASES: dict[str, Callable[[Any], Any]] = {
    "Dask's max()": lambda a: a.max().compute(),
    "analyze": vs.analyze,
    "analyze, remove_mean": partial(vs.analyze, remove_mean=True),
    "analyze, wh": partial(vs.analyze, sample_rate=RATE, weighting="wh"),
    "analyze_windows, 1 s": partial(vs.analyze_windows, window=RATE),
}


def received_bytes(client: distributed.Client) -> int:
    """By workers from workers, since the last call."""

    def drain(dask_worker: Any) -> int:
        log = dask_worker.transfer_incoming_log
        return sum(log.pop()["total"] for _ in range(len(log)))

    return sum(client.run(drain).values())


def time_cases(client: distributed.Client, lazy: da.Array, samples: Any) -> None:
    print("| Call | s | GB/s | kB between workers, per chunk | n_low, VSL as in memory |")
    print("| --- | --- | --- | --- | --- |")
    for name, case in CASES.items():
        seconds, moved = [], []
        for _ in range(3):
            start = time.perf_counter()
            found = case(lazy)
            seconds.append(time.perf_counter() - start)
            moved.append(received_bytes(client))
        same = ""
        if isinstance(found, vs.Metrics):
            expected = case(samples)
            same = ", ".join(
                "yes" if np.array_equal(getattr(found, field), getattr(expected, field)) else "no"
                for field in ("n_low", "vsl_energy")
            )
        rate, per_chunk = lazy.nbytes / min(seconds) / 1e9, max(moved) / CHUNKS / 1e3
        print(f"| {name} | {min(seconds):.2f} | {rate:.2f} | {per_chunk:.1f} | {same} |")
    peaks = client.run(lambda dask_worker: max(dask_worker.monitor.quantities["memory"]))
    print(f"\nMost memory that Dask saw a worker use: {max(peaks.values()) / 1e6:.0f} MB")


def time_scheduling() -> None:
    """Chunks too small to cost anything. This process is both client and scheduler."""
    tiny = da.ones(2000 * 100, chunks=100)
    start = time.process_time()
    vs.moments(tiny)
    each = (time.process_time() - start) / tiny.npartitions
    print(f"Client and scheduler: {1e3 * each:.2f} ms of CPU per chunk and pass")


def count_tallies(lazy: da.Array) -> None:
    """What each chunk gives off: all of it travels if no merge is on the chunk's own worker."""
    tallies: dict[bytes, list[int]] = defaultdict(list)
    merged = [0]
    scan, merge = _core.scan, _core.merge_tallies

    def counted_scan(plan: bytes, *rest: Any) -> bytes:
        tallies[plan].append(len(tally := scan(plan, *rest)))
        return tally

    def counted_merge(parts: list[bytes]) -> bytes:
        merged.append(len(tally := merge(parts)))
        return tally

    with (
        mock.patch.multiple(_core, scan=counted_scan, merge_tallies=counted_merge),
        dask.config.set(scheduler="synchronous"),
    ):
        vs.analyze(lazy)
    sizes = ", ".join(f"{np.mean(sizes) / 1e3:.1f}" for sizes in tallies.values())
    print(
        f"{lazy.npartitions} chunks: plans of {max(map(len, tallies))} B, tallies of {sizes} kB "
        f"per chunk in {len(tallies)} rounds, largest merged tally {max(merged) / 1e6:.1f} MB"
    )


def main() -> None:
    samples = np.random.default_rng(1).standard_normal(CHUNKS * CHUNK, np.float32)
    with tempfile.TemporaryDirectory() as store:
        zarr.create_array(store, data=samples, chunks=(CHUNK,), compressors=None)
        lazy = da.from_zarr(store)
        print(
            f"{lazy.nbytes / 1e9:.2f} GB in {CHUNKS} chunks, "
            f"{WORKERS} workers of {MEMORY_LIMIT / 1e6:.0f} MB\n"
        )
        with distributed.Client(
            n_workers=WORKERS,
            threads_per_worker=1,
            memory_limit=MEMORY_LIMIT,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=logging.ERROR,
        ) as client:
            time_cases(client, lazy, samples)
            time_scheduling()
        count_tallies(lazy)

    def scaled(block_id: tuple[int]) -> Any:
        """Noise of its own level in each chunk, at the cost of a copy."""
        return samples[:CHUNK] * np.float32(1 + block_id[0] / MANY_CHUNKS)

    chunks = ((CHUNK,) * MANY_CHUNKS,)
    count_tallies(da.map_blocks(scaled, name="scaled", chunks=chunks, meta=samples[:0]))


if __name__ == "__main__":
    main()
