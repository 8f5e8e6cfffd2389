"""The share of a file's analysis that is done, from opening it to the last pass."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_CERTAIN_SHARE = 0.8  # of the passes; the rest is for a further one, whose length is not known
_ALMOST = 0.99


class _Stopped(BaseException):
    """Carries what a callback raised past the readers, which blame any Exception on the file."""


class Progress:
    """Tells a callback the fraction that is done. It never falls, and only `finish` gives 1."""

    def __init__(self, callback: Callable[[float], object] | None) -> None:
        self._callback = callback
        self.expected = 1  # the samples that are certain to be read
        self.part = (0, 1)  # which of how many joined files is being opened
        self._read = 0
        self._opened = 0.0
        self._told = 0.0

    @contextmanager
    def opening(self) -> Iterator[None]:
        """Listens to `report_opening` in this thread."""
        token = _listener.set(self if self._callback is not None else None)
        try:
            yield
        except _Stopped as stop:
            raise stop.args[0] from None
        finally:
            _listener.reset(token)

    def on_opening(self, fraction: float, share: float) -> None:
        place, count = self.part
        self._opened = max(self._opened, share * (place + fraction) / count)
        self._tell(self._opened)

    def on_read(self, samples: int) -> None:
        self._read += samples
        passes = self._read / max(self.expected, 1)
        further = max(passes - 1, 0)
        done = _CERTAIN_SHARE * min(passes, 1) + (1 - _CERTAIN_SHARE) * further / (further + 0.25)
        self._tell(self._opened + (1 - self._opened) * done)

    def finish(self) -> None:
        if self._callback is not None:
            self._callback(1.0)

    def _tell(self, fraction: float) -> None:
        if self._callback is not None:
            self._told = max(self._told, min(fraction, _ALMOST))
            self._callback(self._told)


_listener: ContextVar[Progress | None] = ContextVar("listener", default=None)


def report_opening(done: float, total: float, *, share: float = 0.8) -> None:
    """For a reader that takes long to open a file: how far it has come, in any unit.

    `share` is the part of a whole analysis that opening takes in its format. Call it from the
    thread that opens the file; at any other time it does nothing.
    """
    if (progress := _listener.get()) is not None and total > 0:
        try:
            progress.on_opening(min(done / total, 1), share)
        except Exception as error:
            raise _Stopped(error) from None


def opened_in_turn(files: Sequence[T]) -> Iterator[T]:
    """The files of a joined recording, each of which gets an equal part of the opening."""
    for place, file in enumerate(files):
        if (progress := _listener.get()) is not None:
            progress.part = (place, len(files))
        yield file
