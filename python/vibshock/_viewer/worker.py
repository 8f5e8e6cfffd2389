"""One thread that does all the reading, the most urgent request first."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from vibshock._base.errors import collected
from vibshock._recordings.setup.options import OnProgress


class Task(NamedTuple):
    """Its callbacks run on the worker's thread."""

    urgency: int  # a more urgent task interrupts it between two chunks
    work: Callable[[OnProgress], Any]
    on_result: Callable[[Any], object]
    on_error: Callable[[Exception], object]
    on_progress: Callable[[float], object] = float


class _Cancelled(BaseException):
    pass


class Worker:
    """A task cancels the one that has the same key."""

    def __init__(self) -> None:
        self._waiting: dict[Hashable, Task] = {}
        self._changed = threading.Condition()
        self._is_closed = False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def submit(self, key: Hashable, task: Task) -> None:
        with self._changed:
            self._waiting[key] = task
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()
        self._thread.join()

    def _serve(self) -> None:
        while not self._is_closed:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._is_closed)
            self._run_those_above(-1)

    def _run_those_above(self, urgency: int) -> None:
        while not self._is_closed:
            with self._changed:
                keys = [key for key, task in self._waiting.items() if task.urgency > urgency]
                if not keys:
                    return
                key = max(keys, key=lambda key: self._waiting[key].urgency)
                task = self._waiting.pop(key)
            self._run(key, task)

    def _run(self, key: Hashable, task: Task) -> None:
        def between_chunks(fraction: float) -> None:
            if threading.current_thread() is self._thread:
                self._run_those_above(task.urgency)
            if key in self._waiting or self._is_closed:
                raise _Cancelled
            task.on_progress(fraction)

        try:
            with collected():  # outcomes hold their own diagnostics
                result = task.work(between_chunks)
        except _Cancelled:
            pass
        except Exception as error:
            task.on_error(error)
        else:
            task.on_result(result)
