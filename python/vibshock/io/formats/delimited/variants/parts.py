"""A text whose lines belong to several tables, each read from a copy without the others."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from vibshock._base.errors import RecordingError, collected, report, warn
from vibshock.io._guard import NoSignal, NotARecording, TemporaryFileError
from vibshock.io._table import Contents
from vibshock.io.formats.delimited.header.names import Labels
from vibshock.io.formats.delimited.text.lines import Blocks
from vibshock.io.meaning.metadata.catalog import first_few


class Part(NamedTuple):
    """The other lines stay as blank ones, so that messages name the right lines."""

    blocks: Callable[[], Blocks]
    first_row: int  # from 1
    title: str = ""  # goes before the name of each channel
    labels: Labels | None = None  # in place of a header


def read_parts(
    parts: list[Part], left_out: list[str], read: Callable[[Part], Contents]
) -> Contents:
    """`left_out` has a phrase for the lines that are in no part."""
    found = []
    for part in parts:
        place = f"the rows labelled {part.title!r}: " if part.title else ""
        try:
            with collected() as said:
                found.append(_titled(read(part), part.title))
        except TemporaryFileError:
            raise
        except RecordingError as error:
            if not isinstance(error, NotARecording | NoSignal) or (part is parts[-1] and not found):
                raise type(error)(f"{place}{error}") from None
            left_out.append(f"{place}they hold no samples")
        report(replace(one, message=place + one.message) for one in said)
    if left_out:
        warn(f"left out: {first_few(left_out)}", "left_out")
    shared = {
        key: value
        for key, value in found[0].detected.items()
        if key != "first_row" and all(other.detected.get(key) == value for other in found)
    }
    left_out = [*(phrase for one in found for phrase in one.left_out), *left_out]
    tables = [table for one in found for table in one.tables]
    return Contents(found[0].format, tables, shared, list(dict.fromkeys(left_out)))


def _titled(contents: Contents, title: str) -> Contents:
    number = 0
    for table in contents.tables if title else ():
        columns = []
        for column in table.columns:
            number += 1
            name = f"{title.rstrip(' :=')} {column.channel.name or f'ch{number}'}"
            columns.append(replace(column, channel=replace(column.channel, name=name), alias=None))
        table.columns = columns
    return contents
