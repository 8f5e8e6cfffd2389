"""The package's own error and warning, and the import of optional libraries."""

import importlib
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")


class RecordingError(ValueError):
    """A file cannot be read as a recording, or changed while it was read."""


class NonFiniteSample(ValueError):
    """The core's report of a NaN or infinite sample, with the arguments (channel, index)."""


class VibshockWarning(UserWarning):
    """A result was computed, but something about its input deserves a look."""


class _Ledger(NamedTuple):
    said: set[str]
    pending: dict[tuple[Callable[[list[Any]], str | list[str]], str], dict[Any, None]]


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)
_ledger: ContextVar[_Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gathers this thread's distinct warnings. `catch_warnings` would mix those of all threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Around the work on one file. The joint warnings come at its end, unless it fails."""
    token = _ledger.set(ledger := _Ledger(set(), {}))
    try:
        yield
        for (compose, file), cases in ledger.pending.items():
            _warn_of(file, compose(list(cases)))
    finally:
        _ledger.reset(token)


def warn_jointly(file: str, compose: Callable[[list[T]], str | list[str]], case: T) -> None:
    """Within `each_warning_once`, `compose` gets all its distinct cases at once."""
    if (ledger := _ledger.get()) is None:
        _warn_of(file, compose([case]))
    else:
        ledger.pending.setdefault((compose, file), {})[case] = None


def _warn_of(file: str, messages: str | list[str]) -> None:
    for message in [messages] if isinstance(messages, str) else messages:
        warn(f"{file}: {message}")


def warn(message: str) -> None:
    """Issue a VibshockWarning that points at the first caller outside the package."""
    if (messages := _collector.get()) is not None:
        messages += [message] * (message not in messages)
        return
    if (ledger := _ledger.get()) is not None:
        if message in ledger.said:
            return
        ledger.said.add(message)
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame, level = sys._getframe(), 1
    inside = (package, contextmanager.__code__.co_filename)
    while frame.f_back is not None and frame.f_code.co_filename.startswith(inside):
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
