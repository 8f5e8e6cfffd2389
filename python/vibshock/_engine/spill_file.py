"""A temporary file for the magnitudes near the VSL that outgrow an analysis's memory."""

import weakref
from collections.abc import Iterable
from typing import IO

from vibshock import _core


def share_spill_file(analyses: Iterable[_core.Analysis]) -> None:
    """For analyses that have had no samples yet, and that never work at the same time."""
    spill_file = SpillFile()
    for analysis in analyses:
        analysis.use_spill_file(spill_file)


class SpillFile:
    """Makes its file when the first magnitudes come. If that fails, more is read again."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._is_full = False
        self.size = 0

    def put(self, data: memoryview) -> int | None:
        """Where the bytes now lie, or None."""
        if self._is_full:
            return None
        try:
            file = self._opened()
            file.seek(self.size)
            self._is_full = file.write(data) != data.nbytes
        except OSError:
            self._is_full = True
        if self._is_full:
            return None
        self.size += data.nbytes
        return self.size - data.nbytes

    def get(self, place: int, out: memoryview) -> None:
        file = self._opened()
        file.seek(place)
        if file.readinto(out) != out.nbytes:  # type: ignore[attr-defined]
            raise OSError("a temporary file of the analysis was cut short")

    def _opened(self) -> IO[bytes]:
        if self._file is None:
            import tempfile

            self._file = tempfile.TemporaryFile(buffering=0, prefix="vibshock-")  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        return self._file
