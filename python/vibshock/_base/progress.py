"""The share of a file's analysis that is done."""

from collections.abc import Callable


class Progress:
    """Counts samples read against the number expected, and tells a callback the fraction."""

    def __init__(self, callback: Callable[[float], object] | None) -> None:
        self._callback = callback
        self.expected = 1
        self._read = 0

    def on_read(self, samples: int) -> None:
        self._read += samples
        if self._callback is not None:
            # Passes beyond the usual number are not known in advance.
            self._callback(min(self._read / self.expected, 0.99))

    def finish(self) -> None:
        if self._callback is not None:
            self._callback(1.0)
