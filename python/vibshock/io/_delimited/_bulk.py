"""Parses many lines of one pattern at once, with pyarrow or NumPy. Both round correctly."""

import importlib.util
import io
from typing import Any

import numpy as np

from vibshock._errors import require
from vibshock.io._delimited._cells import EMPTY, NUMBER, STAMP, Dialect

ARROW_FROM_BYTES = 1 << 20  # less does not repay its import
_TYPES = {NUMBER: "f8", STAMP: "U48"}


def parse_bulk(text: bytes, dialect: Dialect, kinds: str) -> dict[int, Any]:
    """An array for each column of numbers, and a list for each of stamps.

    Raises ValueError unless every line has these kinds of cell, and every number is finite.
    """
    if dialect.decimal == ",":
        if b"." in text and not kinds.strip(NUMBER + EMPTY):
            raise ValueError("a point among decimal commas")
        if dialect.delimiter == ",":  # the numbers are quoted
            text = text.replace(b'","', b'"\t"')
            dialect = Dialect("\t")
        text = text.replace(b",", b".")
    use_arrow = len(text) >= ARROW_FROM_BYTES and importlib.util.find_spec("pyarrow") is not None
    columns = (_by_arrow if use_arrow else _by_numpy)(text, dialect.delimiter, kinds)
    lines = text.count(b"\n")
    for index, values in columns.items():
        if kinds[index] == NUMBER and not np.isfinite(values).all():
            raise ValueError("not finite")
        # A stray quote would make one cell of several lines.
        if len(values) != lines and b'"' in text:
            raise ValueError("quotes across lines")
    return columns


def _by_numpy(text: bytes, delimiter: str | None, kinds: str) -> dict[int, Any]:
    dtype = [(f"f{index}", _TYPES.get(kind, "U1")) for index, kind in enumerate(kinds)]
    table = np.loadtxt(
        io.StringIO(text.decode("latin-1")),
        dtype,
        comments=None,
        delimiter=delimiter,
        quotechar='"',
        ndmin=1,
    )
    columns = {index: table[f"f{index}"] for index in range(len(kinds))}
    if any((columns[i] != "").any() for i, kind in enumerate(kinds) if kind == EMPTY):
        raise ValueError("a value in an empty column")
    return {
        index: values if kinds[index] == NUMBER else values.tolist()
        for index, values in columns.items()
        if kinds[index] in _TYPES
    }


def _by_arrow(text: bytes, delimiter: str | None, kinds: str) -> dict[int, Any]:
    arrow, csv = (require(m, extra="io", purpose="Fast text") for m in ("pyarrow", "pyarrow.csv"))
    types = {NUMBER: arrow.float64(), STAMP: arrow.string(), EMPTY: arrow.null()}
    names = [str(index) for index in range(len(kinds))]
    wanted = {name: types[kind] for name, kind in zip(names, kinds, strict=True) if kind in types}
    table = csv.read_csv(
        arrow.BufferReader(text if delimiter else _with_single_blanks(text)),
        csv.ReadOptions(column_names=names, block_size=1 << 19),
        csv.ParseOptions(delimiter=delimiter or " "),
        csv.ConvertOptions(column_types=wanted, include_columns=list(wanted), null_values=[""]),
    )
    columns: dict[int, Any] = {}
    for index, kind in enumerate(kinds):
        if kind == STAMP:
            columns[index] = table[names[index]].to_pylist()
        elif kind == NUMBER:
            if table[names[index]].null_count:
                raise ValueError("an empty cell")
            # Through the buffers, since `to_numpy` would import pandas.
            parts = table[names[index]].chunks
            views = [
                np.frombuffer(p.buffers()[1], "f8", len(p), 8 * p.offset) for p in parts if len(p)
            ]
            columns[index] = np.concatenate(views)
    return columns


def _with_single_blanks(text: bytes) -> Any:
    data = np.frombuffer(text.replace(b"\t", b" "), np.uint8)
    spare = data == ord(" ")
    spare[:-1] &= data[1:] <= ord(" ")  # all but the last of a run, and that too before a line end
    data = data[~spare] if spare.any() else data
    spare = data == ord(" ")
    spare[1:] &= data[:-1] == ord("\n")
    return data[~spare] if spare.any() else data
