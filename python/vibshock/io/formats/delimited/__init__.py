"""Delimited text, as loggers, oscilloscopes, phones and spreadsheets write it."""

from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from vibshock._base.errors import collected, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.delimited.head import Head
from vibshock.io.formats.delimited.table import Text, read_table
from vibshock.io.formats.delimited.text.encodings import GARBLED, pieces_of, stored_encoding
from vibshock.io.formats.delimited.text.lines import blocks_of
from vibshock.io.formats.delimited.variants.long_lines import find_long_lines, read_long_lines
from vibshock.io.formats.delimited.variants.strong_motion import record_in

_GLANCE_BYTES = 1 << 18
_HEADER_BYTES = 1 << 14


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    contents = _read(path, options, resources)
    encoding = options.encoding or stored_encoding(path)
    if encoding:
        contents.detected = {"encoding": encoding, **contents.detected}
    names = (column.channel.name for table in contents.tables for column in table.columns)
    odd = list(filter(GARBLED.search, names))
    if odd and options.encoding is None and encoding == "cp1252":
        warn(f"the name {odd[0]!r} is read as Windows-1252; if it is garbled, give --encoding")
    return contents


def _read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    start = _start(path, options)
    if long_lines := find_long_lines(path, start, options):
        return read_long_lines(path, *long_lines, options, resources)
    text = Text("text", partial(blocks_of, path, options.encoding))
    record = record_in(start.decode("latin-1").splitlines())
    if record and options.first_row in (None, record.first_row) and options.wrapped is not False:
        options = options._replace(first_row=record.first_row, wrapped=True)
        text.settings = record.settings
    return read_table(text, options, resources)


def _start(path: Path, options: ReadOptions) -> bytes:
    with closing(pieces_of(path, options.encoding, _HEADER_BYTES)) as pieces:
        return next(pieces, b"")


def check_is_table(path: Path, options: ReadOptions) -> None:
    """Raises NotARecording for prose, JSON and the like, from the head of the file alone."""
    if find_long_lines(path, _start(path, options), options):
        return
    with closing(blocks_of(path, options.encoding, _GLANCE_BYTES)) as blocks, collected():
        Head(blocks, options)
