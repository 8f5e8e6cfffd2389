"""Messages and progress on standard error. Text from files cannot steer the terminal."""

import io
import sys
import time

from vibshock._base.printable import printable

INTERRUPTED = 130
FILE_ERRORS = (ValueError, OSError, ImportError, OverflowError, RuntimeError, MemoryError)


def tolerate_any_text() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def describe(problem: BaseException) -> str:
    if isinstance(problem, OSError) and problem.strerror:
        return f"{problem.filename}: {problem.strerror}" if problem.filename else problem.strerror
    return str(problem) or type(problem).__name__


def error(problem: BaseException, file: str = "") -> None:
    _say("error", describe(problem), file)


def warning(message: str, file: str = "") -> None:
    _say("warning", message, file)


def _say(kind: str, message: str, file: str) -> None:
    name = file.replace("\\", "/").rpartition("/")[2]
    is_named = message.startswith((f"{file}:", f"{name}:"))
    prefix = "" if is_named or not file else f"{file}: "
    print(f"vibshock: {kind}: {printable(prefix + message)}", file=sys.stderr)


class ProgressBar:
    """Shows on a terminal only, and only once the work has lasted a moment."""

    _WIDTH = 30

    def __init__(self, label: str) -> None:
        self._label = printable(label)[-30:]
        self._due = time.monotonic() + 0.1 if sys.stderr.isatty() else float("inf")
        self._shown = ""

    def __enter__(self) -> "ProgressBar":
        return self

    def __call__(self, fraction: float) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.1
            bar = "#" * round(fraction * self._WIDTH)
            self._shown = f"{self._label} [{bar:{self._WIDTH}}] {fraction:4.0%}"
            print(f"\r{self._shown}", end="", file=sys.stderr, flush=True)

    def __exit__(self, *exception: object) -> None:
        if self._shown:
            print(f"\r{' ' * len(self._shown)}\r", end="", file=sys.stderr, flush=True)
