"""Where the pages of a column lie, and a view of the file in which only some of them do.

pyarrow can begin to read only at the start of a row group, which may be the whole file. Shown the
wanted pages in the place of the first ones, it decodes those instead.
"""

import io
import os
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vibshock._base.errors import RecordingError

# From the format's Thrift definitions: the kinds of page, and the fields of a page's header.
_DATA_PAGE, _DATA_PAGE_V2 = 0, 3
_KIND, _STORED_BYTES, _VALUES = 1, 3, 1
_DETAILS_AND_ENCODING = {_DATA_PAGE: (5, 2), _DATA_PAGE_V2: (8, 4)}
_DICTIONARY_ENCODINGS = (2, 8)
_HEADER_BYTES = (128, 1 << 12, 1 << 24)  # tried in turn, since statistics may hold long texts

Span = tuple[int, int]
"""The offsets of the first byte, and of the one after the last."""


class Pages:
    """The data pages of a column that is not nested, in one row group."""

    def __init__(self, path: Path, column: Any, rows: int) -> None:
        self.start: int = column.data_page_offset
        if column.has_dictionary_page and 0 < column.dictionary_page_offset < self.start:
            self.start = column.dictionary_page_offset
        self.rows = array("q", [0])  # the first row of each page, and then the end
        self._offsets = array("q", [self.start])
        self._needs_dictionary = array("b")
        position, end = self.start, self.start + column.total_compressed_size
        with io.FileIO(path) as file:
            while self.rows[-1] < rows and position < end:
                header, position = _page_header(file, position)
                if header[_KIND] in _DETAILS_AND_ENCODING:
                    details, encoding = _DETAILS_AND_ENCODING[header[_KIND]]
                    self.rows.append(self.rows[-1] + max(header[details][_VALUES], 0))
                    self._offsets.append(position)
                    self._needs_dictionary.append(
                        header[details][encoding] in _DICTIONARY_ENCODINGS
                    )
                elif len(self.rows) == 1:
                    self._offsets[0] = position
        if self.rows[-1] < rows:
            raise RecordingError(
                f"the file is damaged: expected {rows} rows in a group, got {self.rows[-1]}"
            )
        self.rows[-1] = rows

    def spans(self, first: int, last: int) -> list[Span]:
        """The bytes that it takes to decode the pages from `first` up to `last`."""
        dictionary = [(self.start, self._offsets[0])] * any(self._needs_dictionary[first:last])
        return [*dictionary, (self._offsets[first], self._offsets[last])]


def _page_header(file: io.FileIO, position: int) -> tuple[dict[int, Any], int]:
    """Its fields by number, and the end of the page."""
    for size in _HEADER_BYTES:
        file.seek(position)
        data = iter(content := file.read(size))
        try:
            header = _struct(data)
        except StopIteration:
            continue
        if header.get(_STORED_BYTES, -1) >= 0 and _KIND in header:
            return header, position + len(content) - len(bytes(data)) + header[_STORED_BYTES]
    raise RecordingError(f"the file is damaged: expected a page at byte {position}")


def _struct(data: Iterator[int]) -> dict[int, Any]:
    """The integers and inner structures of one in Thrift's compact form."""
    fields: dict[int, Any] = {}
    number = 0
    while head := next(data):
        number = number + (head >> 4) if head >> 4 else _signed(data)
        fields[number] = _value(data, head & 15) if head & 15 > 2 else None  # else a truth value
    return fields


def _value(data: Iterator[int], kind: int) -> Any:
    if kind in (4, 5, 6):  # integers of 16, 32 and 64 bits
        return _signed(data)
    if kind == 12:
        return _struct(data)
    if kind in (9, 10):  # a list or a set
        head = next(data)
        for _ in range(head >> 4 if head >> 4 < 15 else _unsigned(data)):
            _value(data, head & 15)
    else:  # bytes, a double or a single byte
        for _ in range(_unsigned(data) if kind == 8 else 8 if kind == 7 else 1):
            next(data)
    return None


def _unsigned(data: Iterator[int]) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = next(data)
        value |= (byte & 127) << shift
        if byte < 128:
            break
    return value


def _signed(data: Iterator[int]) -> int:
    value = _unsigned(data)
    return (value >> 1) ^ -(value & 1)


class Spliced(io.RawIOBase):
    """A file that shows `spans` one after the other from `start`. It holds no descriptor."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._size = path.stat().st_size
        self._position = 0
        self.show_all()

    def show(self, start: int, spans: list[Span]) -> None:
        self._start, self._spans = start, spans

    def show_all(self) -> None:
        self.show(0, [(0, self._size)])

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def read(self, size: int = -1) -> bytes:
        parts = []
        skip = self._position - self._start
        left = self._size if size < 0 else size
        with io.FileIO(self._path) as file:
            for first, last in self._spans:
                if (count := min(last - first - skip, left)) > 0:
                    file.seek(first + skip)
                    parts.append(file.read(count))
                    left -= count
                skip = max(skip - (last - first), 0)
        data = b"".join(parts)
        self._position += len(data)
        return data
