"""Spreads a campaign of files over a Dask cluster, a task per file."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, TypeVar

from vibshock._base.errors import require

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 5
_environment_lock = threading.Lock()


def map_files(
    address: str, function: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[Result | Exception]:
    """`function(item)`, or the exception it raised, for each item in order.

    What concerns the whole campaign is raised instead: ImportError without the extra, and
    ConnectionError for a scheduler that cannot be reached or is lost.
    """
    distributed = require("distributed", extra="dask", purpose="a cluster (--scheduler)")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None

    def submit(item: Item, priority: int = 0) -> Any:
        if client.status != "running":
            raise CancelledError
        call = partial(_on_one_thread, function, item)
        return client.submit(call, pure=False, priority=priority)

    with client:
        try:
            pending = deque((item, submit(item, -place)) for place, item in enumerate(items))
            while pending:
                item, future = pending.popleft()
                outcome = _outcome(future)
                if isinstance(outcome, distributed.KilledWorker):
                    # Dask blames every task of a dead worker, so each gets a trial of its own.
                    for _, other in pending:
                        other.exception()
                    outcome = _outcome(submit(item))
                if isinstance(outcome, distributed.KilledWorker):
                    outcome = RuntimeError("every worker that tried it died; see the workers' logs")
                yield outcome
        except CancelledError:
            raise ConnectionError(f"lost the Dask scheduler at {address!r}") from None


def _outcome(future: Any) -> Any:
    try:
        return future.result()
    except CancelledError:
        raise
    except Exception as error:
        return error


def _on_one_thread(function: Callable[[Item], Result], item: Item) -> Result:
    """A worker already runs a task per core. Its owner's own thread count stands."""
    with _environment_lock:
        if not os.environ.keys() & {"VIBSHOCK_NUM_THREADS", "OMP_NUM_THREADS"}:
            os.environ["VIBSHOCK_NUM_THREADS"] = "1"
    return function(item)
