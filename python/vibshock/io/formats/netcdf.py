"""Classic netCDF, in its three versions. netCDF-4 is HDF5.

The header is parsed here, since SciPy would load all samples, and refuses a lone 16-bit record.
"""

import math
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from vibshock._base.errors import RecordingError
from vibshock._base.read_options import ReadOptions
from vibshock.io._arrays import Layout
from vibshock.io._compose import SideBySide
from vibshock.io._table import Contents, Table
from vibshock.io.formats.binary import FrameTable, unbuffered
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog, is_fact, variables_of
from vibshock.io.meaning.metadata.dimensions import add_along, joined_letters, stated_time_axis

_TYPES = dict(enumerate(["i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"], 1))
# What was never written, where a variable states no _FillValue.
_DEFAULT_FILLS = {
    "i2": 1 - 2**15,
    "i4": 1 - 2**31,
    "i8": 2 - 2**63,
    "f4": 15 * 2.0**119,
    "u2": 2**16 - 1,
    "u4": 2**32 - 1,
    "u8": 2**64 - 2,
    "f8": 15 * 2.0**119,
}


class _Array(NamedTuple):
    name: str
    dimensions: list[str]
    shape: tuple[int, ...]
    in_records: bool  # its first dimension grows, with a step of every such array in each record
    attributes: dict[str, Any]
    dtype: np.dtype[Any]
    offset: int

    @property
    def step_bytes(self) -> int:
        return math.prod(self.shape[1:]) * self.dtype.itemsize


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    catalog, size = Catalog(), path.stat().st_size
    with path.open("rb") as file:
        header = _Header(file, size)
        for name, value in header.attributes.items():
            catalog.add_fact((), name, value)
        users = Counter(name for array in header.arrays for name in array.dimensions)
        for array in (array for array in header.arrays if 0 not in array.shape):
            step = header.record_bytes if array.in_records else array.step_bytes
            end = array.offset + (math.prod(array.shape[:1]) - 1) * step + array.step_bytes
            if end > size:
                raise RecordingError(f"the file is cut short: expected {end} bytes, got {size}")
            default = {"_FillValue": _DEFAULT_FILLS.get(array.dtype.str[1:], math.nan)}
            for key, value in (default | array.attributes).items():
                catalog.add_fact((array.name,), key, value)
            if is_fact(array.shape, array.dtype) and not array.in_records:
                file.seek(array.offset)
                values = np.frombuffer(file.read(end - array.offset), array.dtype)
                catalog.add_values((array.name,), joined_letters(values.reshape(array.shape)))
            else:
                is_axis = array.dimensions == [array.name] and users[array.name] > 1
                _add_columns(catalog, path, array, header, is_axis=is_axis)
    return contents_of("netCDF", catalog, options)


def _add_columns(
    catalog: Catalog, path: Path, array: _Array, header: "_Header", *, is_axis: bool
) -> None:
    dimensions = [(dimension,) for dimension in array.dimensions]
    time_axis = stated_time_axis(dimensions, array.shape)
    if layout := catalog.layout((array.name,), array.shape, array.dtype, time_axis=time_axis):
        columns = variables_of((array.name,), layout, _table(path, array, header, layout))
        columns[0].is_axis = is_axis
        add_along(catalog, columns, dimensions, layout.time_axis)


def _table(path: Path, array: _Array, header: "_Header", layout: Layout) -> Table:
    item, shape, opener = array.dtype.itemsize, array.shape, unbuffered(path)
    strides = [math.prod(shape[axis + 1 :]) * item for axis in range(len(shape))]
    strides[0] = header.record_bytes if array.in_records else strides[0]
    along = strides[layout.time_axis]
    others = (strides[axis] for axis, n in enumerate(shape) if n > 1 and axis != layout.time_axis)
    across = next(others, 0)
    places = [column * across for column in range(layout.width)]
    if across < along:  # interleaved, perhaps with other arrays
        is_shared = array.in_records and layout.time_axis == 0
        start = header.first_record if is_shared else array.offset
        fields = [(array.dtype, array.offset - start + place) for place in places]
        return FrameTable(opener, start, along, fields, layout.blank_columns())
    fields, one = [(array.dtype, 0)], layout.blank_columns(1)
    return SideBySide(
        [(FrameTable(opener, array.offset + p, item, fields, one), 0) for p in places]
    )


class _Header:
    """Lists of dimensions, attributes and arrays, in big-endian numbers padded to four bytes."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._left = file, size
        version = self._bytes(4)[3]
        self._count_bytes, self._offset_bytes = 8 if version == 5 else 4, 4 if version == 1 else 8
        self._records = self._count()
        self._dimensions = [(self._text(), self._count()) for _ in self._list()]
        self.attributes = self._attributes()
        self.arrays = [self._array() for _ in self._list()]
        growing = [array for array in self.arrays if array.in_records]
        padded = len(growing) > 1
        self.record_bytes = sum(a.step_bytes + padded * (-a.step_bytes % 4) for a in growing)
        self.first_record = min((array.offset for array in growing), default=0)

    def _bytes(self, count: int) -> bytes:
        self._left -= count + -count % 4
        if self._left < 0:
            raise RecordingError("the netCDF header is cut short or damaged")
        return self._file.read(count + -count % 4)[:count]

    def _count(self) -> int:
        return int.from_bytes(self._bytes(self._count_bytes))

    def _list(self) -> range:
        self._bytes(4)  # what it lists, which follows from the order
        return range(self._count())

    def _text(self) -> str:
        return self._bytes(self._count()).decode(errors="replace")

    def _type(self) -> np.dtype[Any]:
        return np.dtype(">" + _TYPES[int.from_bytes(self._bytes(4))])

    def _attributes(self) -> dict[str, Any]:
        attributes = {}
        for _ in self._list():
            name, dtype = self._text(), self._type()
            content = self._bytes(self._count() * dtype.itemsize)
            attributes[name] = content if dtype.kind == "S" else np.frombuffer(content, dtype)
        return attributes

    def _array(self) -> _Array:
        name = self._text()
        dimensions = [self._dimensions[self._count()] for _ in range(self._count())]
        attributes, dtype = self._attributes(), self._type()
        self._count()  # its size, which may have overflowed
        return _Array(
            name=name,
            dimensions=[label for label, _ in dimensions],
            shape=tuple(length or self._records for _, length in dimensions),
            in_records=bool(dimensions) and not dimensions[0][1],
            attributes=attributes,
            dtype=dtype,
            offset=int.from_bytes(self._bytes(self._offset_bytes)),
        )
