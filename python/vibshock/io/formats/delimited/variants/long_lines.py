"""A text with a whole signal in each line, as a saved row vector or a matrix on its side is."""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._limits import MAX_CHANNELS
from vibshock.io._table import Contents
from vibshock.io.formats.delimited.header.describe import ParsedText, described
from vibshock.io.formats.delimited.header.names import Labels
from vibshock.io.formats.delimited.layout.detection import Layout, lines_passed
from vibshock.io.formats.delimited.layout.settings import HeaderSettings
from vibshock.io.formats.delimited.rows.faults import Faults
from vibshock.io.formats.delimited.rows.spool import Spool, SpooledColumn
from vibshock.io.formats.delimited.text.bulk import parse_bulk
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, STAMP, TEXT, Dialect
from vibshock.io.formats.delimited.text.encodings import PADDING, decode, pieces_of
from vibshock.io.formats.delimited.text.lines import BLOCK_BYTES, cleaned

_MOST_SIGNALS = 16
_MOST_LINES = 48  # with the header
_FEWEST_VALUES = 32
_GLANCE_BYTES = 2 << 20
_GLANCE = 1500  # characters of a line


def find_long_lines(
    path: Path, start: bytes, options: ReadOptions
) -> tuple[Layout, list[str]] | None:
    """The layout and the header, if a few lines without names above them hold all the values."""
    if options.wrapped is False or options.header_row or start.count(b"\n") > _MOST_LINES:
        return None
    with closing(pieces_of(path, options.encoding, _GLANCE_BYTES)) as pieces:
        raw = cleaned(next(pieces, b"")).split(b"\n", _MOST_LINES)
        is_all = not next(pieces, b"")
    lines = [decode(line[:_GLANCE]) for line in raw]
    found = ((n, _dialect_of(lines[n], options)) for n in range(lines_passed(options), len(lines)))
    first, dialect = next((one for one in found if one[1]), (0, None))
    if dialect is None or len(raw) > _MOST_LINES or lines[first].lstrip()[:1] in "[{":
        return None
    count = sum(bool(line.strip()) for line in lines[first:])
    width = len(raw[first].split((dialect.delimiter or "").encode() or None))
    is_few = count <= min(_MOST_SIGNALS, width / 8) and (is_all or width > MAX_CHANNELS + 1)
    has_names = first and sum(map(bool, dialect.split(lines[first - 1]))) >= _FEWEST_VALUES
    return (Layout(dialect, "", first), lines[:first]) if is_few and not has_names else None


def _dialect_of(line: str, options: ReadOptions) -> Dialect | None:
    """A name may come first, and the last cell may be cut. A stamp or a label makes it a row."""
    given = [options.separator.strip(" ") or None] if options.separator else None
    delimiters = given or (";", "\t", ",", None) if len(line) > 2 * _FEWEST_VALUES else ()
    for delimiter, mark in itertools.product(delimiters, options.decimal or ".,"):
        dialect = Dialect(delimiter, mark)
        kinds = dialect.kinds(line).rstrip(EMPTY)[:-1] if delimiter != mark else ""
        is_row = kinds.startswith((STAMP, NUMBER + TEXT))
        if not is_row and kinds.count(NUMBER) >= max(_FEWEST_VALUES, 0.95 * len(kinds)):
            return dialect
    return None


def read_long_lines(
    path: Path, layout: Layout, header: list[str], options: ReadOptions, resources: ExitStack
) -> Contents:
    dialect, spool = layout.dialect, resources.enter_context(Spool())
    faults = Faults(omit=options.nan_policy == "omit")
    columns: dict[int, SpooledColumn] = {}
    names: dict[int, str] = {}
    for line, text in _stretches(path, options, dialect):
        if line <= layout.first_row or not text.strip():
            continue
        key = 0 if options.wrapped else line
        if key not in columns:
            if len(columns) == _MOST_SIGNALS:
                raise RecordingError(
                    f"expected at most {MAX_CHANNELS} channels, or {_MOST_SIGNALS} lines with a "
                    "signal each; if the lines hold one signal, give --wrapped"
                )
            columns[key], names[key] = SpooledColumn(spool), ""
            first, _, rest = text.lstrip(b" \t").partition(b"\n")
            if dialect.kinds(decode(first)) in (TEXT, EMPTY, ""):
                names[key], text = decode(first).strip('" :='), rest
        columns[key].append(_values(text, dialect, faults, line, columns[key].appended))
        columns[key].flush()
    for line in [line for line, column in columns.items() if not column.samples]:
        faults.left_out.append(f"line {line} holds no numbers")
        del columns[line], names[line]
    faults.finish()
    if not options.wrapped:
        warn(
            f"each of the {len(columns)} line(s) is read as a signal; if each column is one, "
            "give --no-wrapped (wrapped=False)"
        )
    layout = layout._replace(kinds=NUMBER * len(columns))
    labels = Labels(list(names.values()), [""] * len(names))
    by_place = dict(enumerate(columns.values()))
    table = ParsedText(
        header, layout, labels, HeaderSettings(header, dialect), by_place, is_wrapped=True
    )
    contents = described("text", table, options)
    if len(columns) > 1:  # which no option names
        del contents.detected["wrapped"]
    contents.left_out += faults.left_out
    return contents


def _stretches(path: Path, options: ReadOptions, dialect: Dialect) -> Iterator[tuple[int, bytes]]:
    """Parts of each line, with its number. Their cells are whole, and end in line feeds."""
    mark = (dialect.delimiter or " ").encode()
    line, rest = 1, b""
    with closing(pieces_of(path, options.encoding, BLOCK_BYTES)) as pieces:
        for piece in itertools.chain(pieces, [b"\n"]):
            text = rest + piece.rstrip(PADDING)
            held = b"\r" * text.endswith(b"\r")  # its line feed may follow
            text = cleaned(text.removesuffix(held))
            *whole, last = (text if dialect.delimiter else text.replace(b"\t", mark)).split(b"\n")
            for one in whole:
                yield line, one.rstrip(mark + b" ").replace(mark, b"\n") + b"\n"
                line += 1
            whole_cells, between, _ = last.rstrip(mark + b" ").rpartition(mark)
            end = len(whole_cells) + len(between)
            yield line, last[:end].replace(mark, b"\n")
            if len(rest := last[end:] + held) > BLOCK_BYTES:
                raise RecordingError(f"line {line}: expected numbers, got {decode(rest[:40])!r}")


def _values(
    text: bytes, dialect: Dialect, faults: Faults, line: int, done: int
) -> NDArray[np.float64]:
    parsed = parse_bulk(text, dialect, NUMBER)
    if parsed and (dialect.delimiter is None or len(parsed.columns[0]) == parsed.lines):
        return parsed.columns[0]
    cells = decode(text).splitlines() if dialect.delimiter else decode(text).split()
    numbered = enumerate((cell.strip('" ') for cell in cells), done)
    return np.array([faults.number(cell, dialect, line, place) for place, cell in numbered])
