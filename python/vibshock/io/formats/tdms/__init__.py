"""NI's TDMS, streamed and scaled by npTDMS."""

import logging
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from vibshock._base.errors import RecordingError, require, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.tdms.samples import ChannelTable
from vibshock.io.meaning.catalog import Catalog, Variable
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.facts import Place, words
from vibshock.io.meaning.labels import seconds_per

_MOST_MISSING = 1 << 27  # values; a write that was cut short still states its whole length
_MAX_SCALES = 256
_SCALE = re.compile(r"NI_Scale\[(\d+)\]")
_ABOUT_THE_END = ("Last segment", "Data size")  # npTDMS's notes on a file that was cut short


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    nptdms = require("nptdms", extra="io", purpose="Reading TDMS")
    # Given a name instead, npTDMS would trust an index file beside it, even a stale one.
    file = resources.enter_context(path.open("rb"))
    if file.peek(4).startswith(b"TDSh"):
        raise RecordingError("this is the index of a TDMS file: open the .tdms file beside it")
    catalog, size = Catalog(path.name), path.stat().st_size
    with _library_notes(nptdms) as notes:
        tdms = resources.enter_context(nptdms.TdmsFile.open(file))
        # npTDMS has no public account of its segments.
        segments = tdms._reader._segments
        _add_channels(catalog, tdms, _longest_writes(segments, size))
    if not segments:
        raise RecordingError("the file is cut short before its first samples")
    if tdms.file_status.incomplete_final_segment or (segments[-1].next_segment_pos < size):
        warn(f"{path.name}: the last segment is cut short; it is read as far as it is whole")
        notes = [note for note in notes if not note.startswith(_ABOUT_THE_END)]
    for note in list(dict.fromkeys(notes))[:3]:
        warn(f"{path.name}: npTDMS reports {note[:200]!r}")
    return contents_of("TDMS", catalog, options, short_names=True)


@contextmanager
def _library_notes(nptdms: Any) -> Iterator[list[str]]:
    """Collect the warnings that npTDMS would print."""
    notes: list[str] = []
    thread = threading.get_ident()

    def divert(record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING or record.thread != thread:
            return True
        notes.append(record.getMessage())
        return False

    with ExitStack() as filters:
        for logger in nptdms.log.log_manager.loggers.values():
            logger.addFilter(divert)
            filters.callback(logger.removeFilter, divert)
        yield notes


def _longest_writes(segments: Sequence[Any], file_size: int) -> dict[str, int]:
    """The most values of each channel in one piece, which npTDMS can only read whole."""
    longest: dict[str, int] = {}
    for segment in segments:
        for item in segment.ordered_objects:
            if item.has_data and item.number_values > file_size + _MOST_MISSING:
                raise RecordingError(
                    f"a segment claims {item.number_values} values in a file of {file_size} bytes"
                )
            longest[item.path] = max(longest.get(item.path, 0), item.number_values)
    return longest


def _add_channels(catalog: Catalog, tdms: Any, longest_writes: dict[str, int]) -> None:
    lock = threading.Lock()
    _add_properties(catalog, (), tdms.properties)
    for group in tdms.groups():
        _add_properties(catalog, (group.name,), group.properties)
        for channel in group.channels():
            place, properties = (group.name, channel.name), channel.properties
            axis = words(f"{properties.get('wf_xname')} {properties.get('wf_xunit_string')}")
            if not len(channel) or {"frequency", "hz"}.intersection(axis.split()):
                continue
            for owner in (channel, group, tdms):
                _check_scale_counts(owner.properties)
            kind = channel.dtype.kind
            if len(channel) == 1 and kind in "iufO":
                catalog.add_fact(place[:-1], channel.name, channel.read_data())
            elif kind in "iufM":
                _add_properties(catalog, place, properties)
                table = ChannelTable(channel, longest_writes[channel.path], lock)
                catalog.add_variable(Variable(place, (table, 0), is_clock=kind == "M"))


def _check_scale_counts(properties: dict[str, Any]) -> None:
    """npTDMS builds as many scales as a property or its name asks for."""
    numbers = [int(found[1]) for name in properties if (found := _SCALE.match(name))]
    count = max([int(properties.get("NI_Number_Of_Scales", 0)), *numbers])
    if count > _MAX_SCALES:
        raise RecordingError(f"expected at most {_MAX_SCALES} scales for a channel, got {count}")


def _add_properties(catalog: Catalog, place: Place, properties: dict[str, Any]) -> None:
    for name, value in properties.items():
        if name == "wf_increment" and isinstance(value, float):
            value *= seconds_per(str(properties.get("wf_xunit_string"))) or 1.0
        catalog.add_fact(place, name, value)
