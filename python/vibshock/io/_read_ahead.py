"""Reading and decoding on all cores, in order, a bounded way ahead of whoever uses the results.

A helper thread ends as soon as it finds no work, so none outlives a read, however that ends. No
task depends on a helper either: the caller does what it finds undone, even in a forked child.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Generic, NamedTuple, TypeVar

from vibshock import _core

T = TypeVar("T")

AHEAD_BYTES = 48 << 20  # shared by the streams that one thread reads side by side
_MOST_THREADS = 32

_threads: ContextVar[int] = ContextVar("threads", default=0)
_local = threading.local()


class Task(NamedTuple, Generic[T]):
    """`work` may run on any thread, and again if it was interrupted."""

    work: Callable[[], T]
    size: int  # the bytes that it holds until its result is used


@contextmanager
def reading_threads(count: int) -> Iterator[None]:
    """Limits the reads that this thread begins. 0 leaves the choice to the core."""
    token = _threads.set(count)
    try:
        yield
    finally:
        _threads.reset(token)


def thread_count() -> int:
    return min(_threads.get() or int(_core.build_info()["threads"]), _MOST_THREADS)


def read_ahead(tasks: Iterable[Task[T]], *, most: int = 2 * _MOST_THREADS) -> Iterator[T]:
    """The tasks' results, or their errors, in order. A single task starts no thread.

    At most `most` tasks are begun but not yet handed on. With 1 they run strictly in turn, though
    beside the caller; with 0 the caller runs each when it asks for it.
    """
    threads = thread_count() if most else 1
    if threads == 1:
        yield from (task.work() for task in tasks)
        return
    crew: _Crew = _local.__dict__.setdefault("crew", _Crew())
    waiting = map(_Job, tasks)
    pending: deque[_Job] = deque()

    def look_ahead(count: int, size: int) -> None:
        while len(pending) < min(count, most):
            if sum(job.size for job in pending) + size > AHEAD_BYTES // crew.streams:
                return
            if (job := next(waiting, None)) is None:
                return
            pending.append(job)
            crew.offer(job, threads - 1)

    crew.streams += 1
    try:
        reach = threads + 1  # it grows, so that a caller who stops early has wasted little
        while job := pending[0] if pending else next(waiting, None):
            if not pending:
                pending.append(job)
            look_ahead(reach, job.size)
            crew.finish(job)
            pending.popleft()
            if job.error is not None:
                raise job.error
            reach += 1
            look_ahead(reach, job.size)
            yield job.result.pop()
    finally:
        crew.streams -= 1
        crew.withdraw(pending)


class _Job:
    """A task, which is run by whoever first takes its lock."""

    def __init__(self, task: Task[Any]) -> None:
        self.work: Callable[[], Any] | None = task.work
        self.size = task.size
        self.result: list[Any] = []
        self.error: Exception | None = None
        self._lock, self._process = threading.Lock(), os.getpid()

    def run(self, *, wait: bool) -> bool:
        """False if another thread is at it."""
        if self._process != os.getpid():  # the thread that held the lock was not forked
            self._lock, self._process = threading.Lock(), os.getpid()
        if not wait and self._lock.locked():
            return False
        with self._lock:
            if (work := self.work) is not None:
                try:
                    self.result = [work()]
                except Exception as error:
                    self.error = error
                self.work = None
        return True


class _Crew:
    """The helpers of one thread, which are shared by all that it reads."""

    def __init__(self) -> None:
        self.streams = 0
        self._owner = threading.current_thread()
        self._queue: deque[_Job] = deque()
        self._helpers: list[threading.Thread] = []

    def offer(self, job: _Job, helpers: int) -> None:
        self._queue.append(job)
        self._helpers = [helper for helper in self._helpers if helper.is_alive()]
        if len(self._helpers) < helpers:
            self._helpers.append(threading.Thread(target=self._serve, name="vibshock-reader"))
            with suppress(RuntimeError):  # the system has no more threads to give
                self._helpers[-1].start()

    def finish(self, job: _Job) -> None:
        """Does later jobs while a helper is at this one."""
        while not job.run(wait=False):
            if not self._do_next():
                job.run(wait=True)

    def withdraw(self, jobs: Iterable[_Job]) -> None:
        for job in jobs:
            job.work = None
        # The garbage collector may close a stream on a helper, which cannot wait for itself.
        if not self.streams and threading.current_thread() is self._owner:
            for helper in filter(threading.Thread.is_alive, self._helpers):
                helper.join()
            self._queue.clear()

    def _serve(self) -> None:
        while self._do_next():
            pass

    def _do_next(self) -> bool:
        try:
            job = self._queue.popleft()
        except IndexError:
            return False
        job.run(wait=False)
        return True
