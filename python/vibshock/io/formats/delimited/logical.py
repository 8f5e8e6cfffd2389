"""Columns of True and False. They are no channels, but a gate can name one."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from vibshock._base.errors import RecordingError, collected
from vibshock.io._table import Channel, Chunk, Column, Contents, Table
from vibshock.io.formats.delimited.text.lines import Blocks

_TRUE, _FALSE = (re.compile(rb"\b%b\b" % word, re.IGNORECASE) for word in (b"true", b"false"))


def is_logical(cells: Sequence[str]) -> bool:
    return bool(cells) and {cell.lower() for cell in cells} <= {"true", "false"}


def as_digits(blocks: Callable[[], Blocks]) -> Blocks:
    for block in blocks():
        yield _FALSE.sub(b"0", _TRUE.sub(b"1", block))


class LogicalColumn(Table):
    """Only if its samples are asked for is the text parsed again, with digits for the words."""

    def __init__(self, name: str, like: Channel, read_as_digits: Callable[[], Contents]) -> None:
        self.columns = [Column(channel=replace(like, name=name, unit=None))]
        self._read = read_as_digits
        self._contents: Contents | None = None

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        if self._contents is None:
            with collected():  # the first reading has given them
                self._contents = self._read()
        wanted = self.columns[0].channel
        for table in (*self._contents.tables, *self._contents.logical):
            for index, column in enumerate(table.columns):
                if (column.channel.name, column.channel.samples) == (wanted.name, wanted.samples):
                    return table.chunks([index] * len(columns), start, stop, frames)
        raise RecordingError(f"{wanted.name!r} does not switch between True and False in all rows")
