"""The package's own error and warning, and the import of optional libraries."""

import importlib
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType


class RecordingError(ValueError):
    """A file cannot be read as a recording, or changed while it was read."""


class NonFiniteSample(ValueError):
    """The core's report of a NaN or infinite sample, with the arguments (channel, index)."""


class VibshockWarning(UserWarning):
    """A result was computed, but something about its input deserves a look."""


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gathers this thread's distinct warnings. `catch_warnings` would mix those of all threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warn(message: str) -> None:
    """Issue a VibshockWarning that points at the first caller outside the package."""
    if (messages := _collector.get()) is not None:
        messages += [message] * (message not in messages)
        return
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, VibshockWarning, stacklevel=level)


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say which command installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}: install it with "
            f'pip install "vibshock[{extra}]" (in a clone: pip install ".[{extra}]")'
        ) from error
