"""Noticing that a file changed, and turning whatever a reader raises into one clear line."""

import errno
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from vibshock._base.errors import RecordingError
from vibshock.io._table import Chunk, Column, Table

_LONGEST_CAUSE = 200  # characters of a library's message, which may quote the file at length


class NotARecording(RecordingError):
    """The file is something else altogether, such as prose, JSON or a picture."""


class NoSignal(RecordingError):
    """What was read is in order, but holds only such things as times, counters and text."""


class TemporaryFileError(RecordingError, OSError):
    """The fault lies with the temporary folder, not with the recording."""


def _identity(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


class FileGuard:
    """Remembers a file as it was when it was opened."""

    def __init__(self, name: str) -> None:
        status = os.stat(name)
        if stat.S_ISDIR(status.st_mode):
            cause = "Is a folder, not a recording (vibshock.io.recordings_in lists those in it)"
            raise IsADirectoryError(errno.EISDIR, cause, name)
        if not stat.S_ISREG(status.st_mode):
            raise RecordingError(f"{name}: expected a regular file, got a pipe or a device")
        if status.st_size == 0:
            raise RecordingError(f"{name}: the file is empty")
        self.path = Path(name).absolute()  # the working folder may change before a later read
        self._name = name
        self._identity = _identity(status)
        self._closed = False

    def close(self) -> None:
        self._closed = True

    def check(self) -> None:
        """Raise unless the file is open and as it was."""
        if self._closed:
            raise ValueError(f"{self._name}: the recording is closed")
        try:
            unchanged = _identity(os.stat(self.path)) == self._identity
        except OSError:
            unchanged = False
        if not unchanged:
            raise RecordingError(
                f"{self._name}: the file changed while it was read; "
                "wait until it is complete, or work on a copy"
            )

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Run a reader, then make sure that what it read was the file as opened."""
        try:
            yield
        except (ImportError, PermissionError, Warning):
            raise
        except Exception as error:
            self.check()
            own = isinstance(error, NotARecording | TemporaryFileError)
            kind = type(error) if own else RecordingError
            raise kind(f"{self._name}: {self._cause(error)}") from error
        self.check()

    def _cause(self, error: Exception) -> str:
        if isinstance(error, RecordingError):
            return str(error).removeprefix(f"{self.path}: ").removeprefix(f"{self.path.name}: ")
        text = "".join(c if c.isprintable() else " " for c in str(error)[:_LONGEST_CAUSE])
        return f"the file is damaged or cannot be read ({text.strip() or type(error).__name__})"


class GuardedTable(Table):
    """A reader's table under its final column descriptions, checked after every read."""

    def __init__(self, table: Table, columns: Sequence[Column], guard: FileGuard) -> None:
        self.columns = columns
        self.seeks_cheaply = table.seeks_cheaply
        self._table = table
        self._guard = guard

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        self._guard.check()
        with self._guard.explaining_errors():
            position = start
            for chunk in self._table.chunks(columns, start, stop, frames):
                self._guard.check()
                expected = min(frames, stop - position)
                if any(len(samples) != expected for samples in chunk):
                    break
                position += expected
                yield chunk
            if position < stop:
                raise RecordingError(f"the file is damaged: it ends before sample {stop}")
