"""Reading recordings. Only these names are public; each format is loaded on first use."""

from typing import TYPE_CHECKING, Any

from vibshock.io._open import open
from vibshock.io._recording import Recording
from vibshock.io._table import Channel

if TYPE_CHECKING:
    from vibshock.io._folder import recordings_in
    from vibshock.io.formats.signals import Signal

__all__ = ["Channel", "Recording", "Signal", "open", "recordings_in"]

_LAZY = {"Signal": "formats.signals", "recordings_in": "_folder"}


def __getattr__(name: str) -> Any:
    import importlib

    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)
