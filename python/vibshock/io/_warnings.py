"""One warning of each kind for a file, in our own words rather than a library's."""

import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from vibshock._base.errors import VibshockWarning, collected, report, warn
from vibshock._base.wording import listed

if TYPE_CHECKING:
    from vibshock._base.diagnostics import Diagnostic

_QUOTED = r"(?<!\w)'[^']*'"
_LONGEST_NOTE = 200
_diverting = threading.RLock()  # Python's warning filters belong to the whole process


@contextmanager
def each_kind_once(file: str | None = None) -> Iterator[None]:
    """Of warnings that differ only in their names and numbers, the first speaks for all."""
    try:
        with collected(file) as found:
            yield
    finally:
        kinds: dict[tuple[str, str], list[Diagnostic]] = {}
        for one in found:
            wording = re.sub(rf"{_QUOTED}|[-+.\d]+(e[-+]\d+)?", "", one.message)
            kinds.setdefault((one.code, wording * (one.code != "uneven_times")), []).append(one)
        if kinds:
            report([_merged(*alike) for alike in kinds.values()])


def _merged(first: "Diagnostic", *others: "Diagnostic") -> "Diagnostic":
    if not others:
        return first
    names = [name for one in others for name in re.findall(_QUOTED, one.message)[:1]]
    rest = listed(name for name in names if name not in first.message) or f"{len(others)} more"
    return replace(first, message=f"{first.message}; likewise for {rest}")


@contextmanager
def library_notes(library: str) -> Iterator[list[str]]:
    """Gives the first thing that a library logs or warns of in this thread as our warning.

    The reader may remove those notes for which it has better words.
    """
    notes: list[str] = []
    thread = threading.get_ident()

    def divert(record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING or record.thread != thread:
            return True
        notes.append(record.getMessage())
        return False

    with _diverting, warnings.catch_warnings(), ExitStack() as filters:
        show = warnings.showwarning

        def note(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if threading.get_ident() != thread or category is VibshockWarning:
                show(message, category, *place)
            elif issubclass(category, UserWarning) or category is Warning:
                notes.append(str(message))  # other kinds are about the code, not the file

        warnings.showwarning = note  # type: ignore[assignment]
        warnings.filterwarnings("always", module=rf"{library}\b")
        for name, logger in list(logging.root.manager.loggerDict.items()):
            if name.partition(".")[0] == library and isinstance(logger, logging.Logger):
                logger.addFilter(divert)
                filters.callback(logger.removeFilter, divert)
        yield notes
    if notes:
        warn(f"{library} reports {' '.join(notes[0].split())[:_LONGEST_NOTE]!r}")
