"""Parses many lines of one pattern at once. Both parsers round correctly."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock import _core
from vibshock.io.formats.delimited.cells import EMPTY, NUMBER, STAMP, Dialect

_TYPES = {NUMBER: "f8", STAMP: "S64"}


def parse_bulk(text: bytes, dialect: Dialect, kinds: str) -> dict[int, NDArray[Any]]:
    """An array for each column of numbers or stamps.

    Raises ValueError unless every line has these kinds of cell, and every number is finite.
    """
    if dialect.decimal == ",":
        if b"." in text and not kinds.strip(NUMBER + EMPTY):
            raise ValueError("a point among decimal commas")
        if dialect.delimiter == ",":  # the numbers are quoted
            text = text.replace(b'","', b'"\t"')
            dialect = Dialect("\t")
        text = text.replace(b",", b".")
    if _core.CAN_PARSE_TEXT:
        return _core.parse_table(text, dialect.delimiter or " ", kinds)
    return _by_numpy(text, dialect.delimiter, kinds)


def _by_numpy(text: bytes, delimiter: str | None, kinds: str) -> dict[int, NDArray[Any]]:
    """For C++ libraries whose from_chars cannot parse floating-point numbers."""
    table = np.loadtxt(
        io.StringIO(text.decode("latin-1")),
        [(f"f{index}", _TYPES.get(kind, "U1")) for index, kind in enumerate(kinds)],
        comments=None,
        delimiter=delimiter,
        quotechar='"',
        ndmin=1,
    )
    if b'"' in text and len(table) != text.count(b"\n"):
        raise ValueError("a stray quote may have made one cell of several lines")
    columns = [table[f"f{index}"] for index in range(len(kinds))]
    for kind, values in zip(kinds, columns, strict=True):
        if kind == EMPTY and (values != "").any():
            raise ValueError("a value in an empty column")
        if kind == NUMBER and not np.isfinite(values).all():
            raise ValueError("a number is not finite")
    return {index: columns[index] for index, kind in enumerate(kinds) if kind in _TYPES}
