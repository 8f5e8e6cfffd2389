"""Messages and progress on standard error. Text from files cannot steer the terminal."""

import errno
import io
import sys
import time
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from vibshock._base.errors import describe
from vibshock._base.startup import INTERRUPTED as INTERRUPTED
from vibshock._base.wording import printable

if TYPE_CHECKING:
    from vibshock._base.diagnostics import Diagnostic


class _ClosedOutput(io.StringIO):
    def write(self, text: str) -> int:
        raise OSError(errno.EBADF, "the standard output is closed")


def prepare_streams() -> None:
    """They take any text. Python sets one that was closed from the start to None."""
    sys.stdout = sys.stdout or _ClosedOutput()
    sys.stderr = sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def error(problem: BaseException, file: str = "") -> None:
    _say("error", describe(problem), file)


def warnings(diagnostics: "Iterable[Diagnostic]", ignored: Collection[str] | None = None) -> None:
    if heeded := [one for one in diagnostics if one.code not in (ignored or ())]:
        from vibshock._base.diagnostics import sentences

        for sentence, _ in sentences(heeded):
            _say("warning", sentence, "")


def _say(kind: str, message: str, file: str) -> None:
    name = file.replace("\\", "/").rpartition("/")[2]
    is_named = message.startswith((f"{file}:", f"{name}:"))
    prefix = "" if is_named or not file else f"{file}: "
    ProgressBar.wipe()
    sys.stderr.write(f"vibshock: {kind}: {printable(_briefly(prefix + message))}\n")


def _briefly(message: str) -> str:
    """Of many joined files at its start, it keeps the first and the last."""
    subject, colon, rest = message.partition(": ")
    names = subject.split(" + ")
    if len(names) < 4:
        return message
    return f"{names[0]} + {len(names) - 2} more + {names[-1]}{colon}{rest}"


def make_room_for_results() -> None:
    if ProgressBar.shown and sys.stdout.isatty():
        ProgressBar.wipe()


class ProgressBar:
    """Shows on a terminal only, and only once the work has lasted a moment."""

    _WIDTH = 30
    shown = 0  # characters of the terminal's last line

    def __init__(self, label: str = "") -> None:
        self._label = label
        self._due = time.monotonic() + 0.1 if sys.stderr.isatty() else float("inf")

    def __enter__(self) -> "ProgressBar":
        return self

    def begin(self, label: str) -> None:
        self._label = label

    def __call__(self, done: float) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.1
            bar = "#" * round(done * self._WIDTH)
            line = f"{printable(self._label)[-30:]} [{bar:{self._WIDTH}}] {done:4.0%}"
            ProgressBar.shown = max(len(line), self.shown)  # first, so that Ctrl-C still wipes it
            print(f"\r{line:{self.shown}}", end="", file=sys.stderr, flush=True)

    def __exit__(self, *exception: object) -> None:
        self.wipe()

    @classmethod
    def wipe(cls) -> None:
        if cls.shown:
            print(f"\r{' ' * cls.shown}\r", end="", file=sys.stderr, flush=True)
            cls.shown = 0
