"""A walk through the tags of a MAT v5 file before SciPy sees it.

SciPy trusts the tags: an unknown type crashes the process, and a cell array is allocated at
whatever size it claims.
"""

import math
import os
import struct
import zlib
from collections.abc import Callable
from typing import BinaryIO

from vibshock._base.errors import RecordingError
from vibshock.io._limits import DEFLATE_RATIO

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_COMPLEX, _LOGICAL = 0x800, 0x200
_MAX_DEPTH = 64
_EMPTY_ELEMENTS = 1 << 16  # structures without fields and blank texts take no room
_PIECE = 1 << 18

_BytesAt = Callable[[int, int], bytes]


def check_tags(file: BinaryIO) -> set[tuple[int, ...]]:
    """Returns the shapes of the logical arrays, which SciPy gives as plain bytes."""
    logical: set[tuple[int, ...]] = set()

    def bytes_at(position: int, count: int) -> bytes:
        file.seek(position)
        return file.read(count)

    order = "<" if bytes_at(_HEADER_BYTES - 2, 2) == b"IM" else ">"
    position, end = _HEADER_BYTES, file.seek(0, os.SEEK_END)
    while position < end:
        kind, size = _Tags(bytes_at, order, logical).numbers(position, 2)
        if size > end - position - 8:
            raise RecordingError(
                f"the file is cut short: expected a variable of {size} bytes, "
                f"got {end - position - 8}"
            )
        if kind == _COMPRESSED:
            inflated = _Inflated(bytes_at, position + 8, size)
            _Tags(inflated.bytes_at, order, logical).variable(0, DEFLATE_RATIO * size)
        else:
            _Tags(bytes_at, order, logical).variable(position, end)
        position += 8 + size
    return logical


def _expect(condition: bool, what: str) -> None:
    if not condition:
        raise RecordingError(f"the MAT file is damaged: expected {what}")


class _Tags:
    """Follows tags in the order that SciPy does: by what a class needs, not by stated sizes."""

    def __init__(self, bytes_at: _BytesAt, order: str, logical: set[tuple[int, ...]]) -> None:
        self._logical = logical
        self._bytes_at = bytes_at
        self._order = order

    def numbers(self, position: int, count: int) -> tuple[int, ...]:
        found = self._bytes_at(position, 4 * count)
        _expect(len(found) == 4 * count, "more data")
        return struct.unpack(f"{self._order}{count}I", found)

    def variable(self, position: int, end: int, depth: int = 0) -> int:
        """Check a matrix and return where it ends."""
        _expect(depth < _MAX_DEPTH, f"at most {_MAX_DEPTH} levels of nesting")
        kind, size = self.numbers(position, 2)
        _expect(kind == _MATRIX, f"a variable, got an element of type {kind}")
        if size == 0:
            return position + 8
        flags = self.numbers(position + 16, 1)[0]
        position, form = position + 24, flags & 0xFF
        if form == _OPAQUE:
            return self.variable(self._skip(position, end, 3), end, depth + 1)
        start, length, position = self._data(position, end)
        shape = self.numbers(start, min(length // 4, 64))
        if flags & _LOGICAL:
            self._logical.add(shape)
        count = math.prod(shape)
        room = min(size, end - position)
        _expect(len(shape) > 0, "a variable with a shape")
        _expect(
            form == _SPARSE or count <= max(room, _EMPTY_ELEMENTS),
            f"a shape that fits in {room} bytes, got {shape}",
        )
        position = self._skip(position, end, 2 if form == _OBJECT else 1)  # names
        if form not in (_CELL, _STRUCT, _OBJECT, _FUNCTION):
            parts = (3 if form == _SPARSE else 1) + bool(flags & _COMPLEX and form >= _SPARSE)
            return self._skip(position, end, parts)
        if form in (_STRUCT, _OBJECT):
            start, _, position = self._data(position, end)
            name_bytes = self.numbers(start, 1)[0]
            _expect(0 < name_bytes < 2**31, "field names of a positive length")
            _, length, position = self._data(position, end)
            count *= length // name_bytes
        for _ in range(1 if form == _FUNCTION else count):
            position = self.variable(position, end, depth + 1)
        return position

    def _skip(self, position: int, end: int, elements: int) -> int:
        for _ in range(elements):
            position = self._data(position, end)[2]
        return position

    def _data(self, position: int, end: int) -> tuple[int, int, int]:
        """Where the content of an element starts, its size, and where the next element starts."""
        kind, size = self.numbers(position, 2)
        start, after = position + 8, position + 8 + size + -size % 8
        if kind >> 16:  # up to four bytes lie in the tag itself
            kind, size, start, after = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        _expect(kind in _DATA_TYPES, f"numbers or text, got an element of type {kind}")
        _expect(start + size <= end, f"an element that fits in the file, got {size} bytes")
        return start, size, after


class _Inflated:
    """A compressed variable, unpacked only as far as it is read, and read only forwards."""

    def __init__(self, bytes_at: _BytesAt, start: int, size: int) -> None:
        self._pieces = (
            bytes_at(start + at, min(_PIECE, size - at)) for at in range(0, size, _PIECE)
        )
        self._inflater = zlib.decompressobj()
        self._held, self._held_from = b"", 0

    def bytes_at(self, position: int, count: int) -> bytes:
        while self._held_from + len(self._held) < position + count and not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or next(self._pieces, b"")
            more = self._inflater.decompress(packed, _PIECE)
            if not packed and not more:
                break
            passed = min(position - self._held_from, len(self._held))
            self._held, self._held_from = self._held[passed:] + more, self._held_from + passed
        return self._held[position - self._held_from : position + count - self._held_from]
