"""Spreads many small tasks over this machine's cores. Their time goes to Python, not the core."""

import gc
import itertools
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import TypeVar

import numpy as np

from vibshock._base import startup

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_SECONDS = 0.03  # far more than handing a batch over takes, and no wait after Ctrl-C
_KEPT_BYTES = 30 << 20
_MOST_PROCESSES = 60  # Windows cannot wait for more


def map_on_cores(
    function: Callable[[Item], Result], items: Sequence[Item], cores: int
) -> Generator[Result, None, None]:
    """`function(item)` in order. It ends early, leaving the rest to the caller, if there is one
    core, or if processes cannot be started or die.
    """
    workers, method = min(cores, len(items), _MOST_PROCESSES), _start_method()
    if workers < 2 or method is None:
        return
    with suppress(BrokenProcessPool, OSError, NotImplementedError):
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context(method), _become_worker)
        try:
            yield from _in_batches(pool, workers, function, items)
        finally:
            pool.shutdown(cancel_futures=True)


def _start_method() -> str | None:
    """Forking is quick, but unsafe beside threads. Spawning runs another's main module again."""
    if multiprocessing.current_process().daemon:  # such as a pool's worker, which may start none
        return None
    if sys.platform == "linux" and threading.active_count() == 1:
        return "fork"
    return "spawn" if startup.is_command() else None


def _in_batches(
    pool: ProcessPoolExecutor,
    workers: int,
    function: Callable[[Item], Result],
    items: Sequence[Item],
) -> Generator[Result, None, None]:
    waiting, size = iter(items), 1
    pending: deque[Future[tuple[list[Result], float]]] = deque()
    while True:
        while len(pending) < 3 * workers and (batch := list(itertools.islice(waiting, size))):
            pending.append(pool.submit(_timed, function, batch))
        if not pending:
            return
        results, seconds = pending.popleft().result()
        size = max(1, min(int(len(results) * _BATCH_SECONDS / max(seconds, 1e-6)), 2 * size))
        yield from results


def _timed(function: Callable[[Item], Result], batch: list[Item]) -> tuple[list[Result], float]:
    began = time.perf_counter()
    return [function(item) for item in batch], time.perf_counter() - began


def _become_worker() -> None:
    startup.finish()  # a spawned process counts as the command too
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    gc.freeze()  # a collection would touch, and so copy, every page shared with the parent
    # Having freed a block this large, glibc keeps memory between tasks instead of faulting it in.
    np.empty(_KEPT_BYTES, np.uint8)
    os.environ["VIBSHOCK_NUM_THREADS"] = "1"
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
