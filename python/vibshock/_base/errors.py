"""The package's errors, where its diagnostics go, and the import of optional libraries."""

import dataclasses
import importlib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vibshock._base.diagnostics import Diagnostic


class RecordingError(ValueError):
    """A file cannot be read as a recording, or changed while it was read."""


FILE_ERRORS = (ValueError, OSError, ImportError, OverflowError, RuntimeError, MemoryError)
"""What one recording can fail with, while the others go on."""


def describe(problem: BaseException) -> str:
    if isinstance(problem, OSError) and problem.strerror:
        return f"{problem.filename}: {problem.strerror}" if problem.filename else problem.strerror
    if isinstance(problem, MemoryError):  # whose text, if any, is the C++ library's
        return "out of memory"
    return str(problem) or type(problem).__name__


class NonFiniteSample(ValueError):
    """The core's report of a NaN or infinite sample, with the arguments (channel, index)."""


class VibshockWarning(UserWarning):
    """A result was computed, but something about its input deserves a look.

    The message ends with its code in brackets, by which a warning filter can match it.

    Attributes:
        diagnostics: What it tells of, as a `Diagnostic` per channel.
    """

    diagnostics: "Sequence[Diagnostic]" = ()


_collector: "ContextVar[tuple[list[Diagnostic], str | None] | None]" = ContextVar(
    "collector", default=None
)


def warn(message: str, code: str = "reading", **where: Any) -> None:
    """Reports a `Diagnostic`. `where` holds its other fields."""
    from vibshock._base.diagnostics import Diagnostic

    report([Diagnostic(code, message, **where)])


def report(diagnostics: "Iterable[Diagnostic]") -> None:
    """To whoever collects them, or else as warnings that point at the package's caller."""
    if (collector := _collector.get()) is not None:
        found, file = collector
        for one in diagnostics:
            one = dataclasses.replace(one, file=file) if file and not one.file else one
            if one not in found:
                found.append(one)
        return
    from vibshock._base.diagnostics import sentences

    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame, level = sys._getframe(), 1
    inside = (package, contextmanager.__code__.co_filename)
    while frame.f_back is not None and frame.f_code.co_filename.startswith(inside):
        frame, level = frame.f_back, level + 1
    for sentence, own in sentences(diagnostics):
        warning = VibshockWarning(sentence)
        warning.diagnostics = own
        warnings.warn(warning, stacklevel=level)


@contextmanager
def collected(file: str | None = None) -> "Iterator[list[Diagnostic]]":
    """Gathers this thread's distinct diagnostics. Those that name no file are about `file`."""
    found: list[Diagnostic] = []
    token = _collector.set((found, file))
    try:
        yield found
    finally:
        _collector.reset(token)


@contextmanager
def reported_together(file: str | None = None) -> "Iterator[list[Diagnostic]]":
    """Holds diagnostics back until the work ends, so that each kind makes one warning."""
    try:
        with collected(file) as found:
            yield found
    finally:
        if found:
            report(found)


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say which command installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}: install it with "
            f'pip install "vibshock[{extra}]" (in a clone: pip install ".[{extra}]")'
        ) from error
