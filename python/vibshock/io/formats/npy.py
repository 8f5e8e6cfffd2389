"""NumPy's NPY format. Only the header is parsed; nothing is unpickled."""

import ast
import math
import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.format import descr_to_dtype

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._arrays import Layout
from vibshock.io._compose import SideBySide, sources_of
from vibshock.io._table import Contents, Table
from vibshock.io.formats.binary import FrameTable, Opener, Stream, unbuffered
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog, is_fact
from vibshock.io.meaning.metadata.facts import Place

_LONGEST_HEADER = 1 << 18


class _Header(NamedTuple):
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fortran_order: bool
    offset: int  # of the first element


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    catalog = Catalog()
    add_npy(catalog, (), unbuffered(path), path.stat().st_size)
    return contents_of("NPY", catalog, options)


def add_npy(catalog: Catalog, place: Place, opener: Opener, size: int) -> None:
    """Add the array in a stream of `size` bytes."""
    with opener() as file:
        header = _read_header(file)
        shape, dtype = header.shape, header.dtype
        if dtype.hasobject:
            catalog.leave_out(place, "holds pickled Python objects, which are never loaded")
            return
        needed, present = math.prod(shape) * dtype.itemsize, size - header.offset
        if present < needed:
            hint = "" if place else f"; --dtype with --offset {header.offset} reads what is there"
            raise RecordingError(
                f"expected {needed} bytes for an array of shape {shape}, got {present}{hint}"
            )
        if present > needed:
            warn(f"{present - needed} bytes after the array are left out", "incomplete")
        if is_fact(shape, dtype) and (place or dtype.names):
            catalog.add_values(place, np.frombuffer(file.read(needed), dtype))
            return
    if layout := catalog.layout(place, shape, dtype):
        catalog.add_table(place, layout, _table(opener, header, layout))


def _read_header(file: Stream) -> _Header:
    start = file.read(8) or b""
    if start[:6] != b"\x93NUMPY" or start[6:7] not in (b"\1", b"\2", b"\3"):
        raise RecordingError(f"expected NPY version 1, 2 or 3, got a file that starts {start!r}")
    length_bytes = 2 if start[6] == 1 else 4
    length = int.from_bytes(file.read(length_bytes) or b"", "little")
    if length > _LONGEST_HEADER:
        raise RecordingError(f"expected a header of at most {_LONGEST_HEADER} bytes, got {length}")
    try:
        text = (file.read(length) or b"").decode("utf-8" if start[6] == 3 else "latin-1")
        fields = ast.literal_eval(re.sub(r"(?<=\d)L(?=[,)])", "", text))  # Python 2 wrote "3L"
        shape, dtype = tuple(fields["shape"]), descr_to_dtype(fields["descr"])
        if dtype.shape or not all(type(length) is int and length >= 0 for length in shape):
            raise ValueError(shape)
        return _Header(shape, dtype, bool(fields["fortran_order"]), 8 + length_bytes + length)
    except Exception as error:  # the parsers of literals and of types raise many kinds
        raise RecordingError("the NPY header is damaged") from error


def _table(opener: Opener, header: _Header, layout: Layout) -> Table:
    size, axis = header.dtype.itemsize, layout.time_axis
    faster_axes = header.shape[:axis] if header.fortran_order else header.shape[axis + 1 :]
    together = math.prod(faster_axes)  # all columns if they are interleaved, else one
    fields = [
        (leaf.dtype, at * size + leaf.offset) for at in range(together) for leaf in layout.leaves
    ]
    columns = layout.blank_columns(len(fields))
    tables = [
        FrameTable(
            opener, header.offset + n * layout.samples * size, together * size, fields, columns
        )
        for n in range(layout.width // together)
    ]
    return SideBySide(sources_of(tables))
