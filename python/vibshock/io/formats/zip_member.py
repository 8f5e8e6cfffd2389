"""A stored or deflated member of a ZIP archive, in which a seek need not go back to the start."""

import io
import os
import struct
import zipfile
import zlib
from bisect import bisect_right
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vibshock._base.errors import RecordingError

_LOCAL_HEADER = struct.Struct("<26xHH")  # it ends with the lengths of two fields that follow it
_STEP_BYTES = 1 << 19
_INPUT_BYTES = 1 << 15
_MOST_INFLATERS = 512  # each takes about 60 kB


@dataclass
class _Cursor:
    """All that it takes to go on reading, the checksum included."""

    position: int
    offset: int  # in the archive
    checksum: int
    inflater: Any

    def twin(self) -> "_Cursor":
        return replace(self, inflater=copy(self.inflater))


class ZipMember:
    """Remembers places that reading has passed, from which a later read can go on."""

    def __init__(self, path: Path, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        archive.open(member).close()  # refuses a wrong header, and encryption
        with path.open("rb") as file:
            file.seek(member.header_offset)
            lengths = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
        start = member.header_offset + _LOCAL_HEADER.size + sum(lengths)
        deflated = member.compress_type == zipfile.ZIP_DEFLATED
        self.size = member.file_size
        self._path = path
        self._member = member
        self._end = start + member.compress_size
        self._spacing = max(_STEP_BYTES, deflated * self.size // _MOST_INFLATERS)
        self._marks = [_Cursor(0, start, 0, zlib.decompressobj(-15) if deflated else None)]

    def open(self) -> io.RawIOBase:
        return _Reader(self)

    def cursor_at(self, position: int, last: _Cursor | None) -> _Cursor:
        mark = self._marks[bisect_right(self._marks, position, key=lambda m: m.position) - 1]
        cursor = last if last and mark.position <= last.position <= position else mark.twin()
        while cursor.position < position:
            self.advance(cursor, position - cursor.position)
        return cursor

    def advance(self, cursor: _Cursor, most: int) -> bytes:
        """At least one of the next bytes."""
        most, inflater = min(most, _STEP_BYTES), cursor.inflater
        if inflater is None:
            data = self._fetch(cursor, most)
        else:
            data = inflater.decompress(inflater.unconsumed_tail, most)
        while not data:
            data = inflater.decompress(self._fetch(cursor, _INPUT_BYTES), most)
        cursor.position += len(data)
        cursor.checksum = zlib.crc32(data, cursor.checksum)
        if cursor.position == self.size and cursor.checksum != self._member.CRC:
            raise RecordingError(f"the file is damaged: {self._member.filename!r} fails its CRC")
        if cursor.position >= self._marks[-1].position + self._spacing:
            self._marks.append(cursor.twin())
        return data

    def _fetch(self, cursor: _Cursor, most: int) -> bytes:
        with io.FileIO(self._path) as file:
            file.seek(cursor.offset)
            data = file.read(min(most, self._end - cursor.offset))
        if not data:
            raise RecordingError(f"the file is damaged: {self._member.filename!r} is cut short")
        cursor.offset += len(data)
        return data


class _Reader(io.RawIOBase):
    def __init__(self, member: ZipMember) -> None:
        self._member = member
        self._position = 0
        self._cursor: _Cursor | None = None

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset
        return offset

    def readinto(self, buffer: Any) -> int:
        rest = memoryview(buffer)[: max(self._member.size - self._position, 0)]
        if not (count := len(rest)):
            return 0
        last, self._cursor = self._cursor, None  # a read that is interrupted leaves none
        cursor = self._member.cursor_at(self._position, last)
        while len(rest):
            data = self._member.advance(cursor, len(rest))
            rest[: len(data)], rest = data, rest[len(data) :]
        self._position, self._cursor = cursor.position, cursor
        return count
