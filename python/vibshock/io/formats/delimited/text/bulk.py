"""Parses many lines of one pattern at once. Both parsers round correctly."""

import io
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock import _core
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, STAMP, Dialect

ISO_STAMP, ANY_MORE = "i", "*"  # what a pattern may hold besides the kinds of cell

_TYPES = {NUMBER: "f8", STAMP: "S64"}


class Parsed(NamedTuple):
    """An array for each column of numbers or stamps. Stamps that are not yet read are bytes."""

    columns: dict[int, NDArray[Any]]
    lines: int


def parse_bulk(text: bytes, dialect: Dialect, pattern: str, first_day: int = 0) -> Parsed | None:
    """None unless every line has these kinds of cell, and every number is finite."""
    if (stamps := dialect.stamps) and pattern[stamps.last :].startswith(STAMP):
        places = range(stamps.first, stamps.last)
        pattern = pattern[: stamps.first] + STAMP * len(places) + pattern[stamps.last :]
        parsed = parse_bulk(text, dialect._replace(stamps=None), pattern)
        if parsed and parsed.columns.keys() >= {*places}:
            for index in reversed(places):
                front = np.char.add(parsed.columns.pop(index), (dialect.delimiter or " ").encode())
                parsed.columns[stamps.last] = np.char.add(front, parsed.columns[stamps.last])
        return parsed
    is_mixed = dialect.decimal == "," and not pattern.strip(NUMBER + EMPTY) and b"." in text
    try:
        if is_mixed or not (dialect.delimiter or "").isascii():
            return None
        if not _core.CAN_PARSE_TEXT:
            return Parsed(_by_numpy(text, dialect, pattern), text.count(b"\n"))
        delimiter = dialect.delimiter or " "
        return Parsed(*_core.parse_rows(text, pattern, delimiter, dialect.decimal, first_day))
    except ValueError:
        return None


def _by_numpy(text: bytes, dialect: Dialect, pattern: str) -> dict[int, NDArray[Any]]:
    """For C++ libraries whose from_chars cannot parse floating-point numbers."""
    kinds, delimiter = pattern.replace(ISO_STAMP, STAMP).rstrip(ANY_MORE), dialect.delimiter
    if dialect.decimal == ",":
        if delimiter == ",":  # the numbers are quoted
            text, delimiter = text.replace(b'","', b'"\t"'), "\t"
        text = text.replace(b",", b".")
    table = np.loadtxt(
        io.StringIO(text.decode("latin-1")),
        [(f"f{index}", _TYPES.get(kind, "U1")) for index, kind in enumerate(kinds)],
        comments=None,
        delimiter=delimiter,
        usecols=range(len(kinds)) if pattern.endswith(ANY_MORE) else None,
        quotechar='"',
        ndmin=1,
    )
    if b'"' in text and len(table) != text.count(b"\n"):
        raise ValueError("a quote may have made one cell of several lines")
    columns = [table[f"f{index}"] for index in range(len(kinds))]
    for kind, values in zip(kinds, columns, strict=True):
        if kind == EMPTY and (values != "").any():
            raise ValueError("a value in an empty column")
        if kind == NUMBER and not np.isfinite(values).all():
            raise ValueError("a number is not finite")
    return {index: columns[index] for index, kind in enumerate(kinds) if kind in _TYPES}
