"""The walk over a TDMS file's segments, whose descriptions npTDMS parses.

`TdmsFile` would keep an object for every segment and only the last value of each property. Here a
description that repeats the one before it is not parsed again, and none is kept.
"""

import io
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from vibshock._base.errors import RecordingError
from vibshock._base.progress import report_opening

_LEAD_IN = 28
_BIG_ENDIAN = 1 << 6
_VERSIONS = (4712, 4713)
_LEAST_PADDING = 512  # fewer zeros at the end of an unfinished segment are taken as samples
_SEGMENTS_PER_REPORT = 1024
_OPENING_SHARE = 0.2


class Segment(NamedTuple):
    """npTDMS's account of a segment, which `copies` of the same length and description follow."""

    parsed: Any
    properties: dict[str, list[tuple[str, Any]]]  # by the path of their object
    copies: int

    @property
    def big_endian(self) -> bool:
        return bool(self.parsed.toc_mask & _BIG_ENDIAN)


class Segments:
    """After a walk, the attributes tell what was amiss."""

    def __init__(self, file: io.FileIO, size: int) -> None:
        self.is_cut = False
        self.zeros = 0  # bytes at the end that were never written
        self.unknown_version: int | None = None
        self._file = file
        self._size = size
        self._objects: dict[str, Any] = {}
        self._steps = 0

    def __iter__(self) -> Iterator[Segment]:
        position, previous = 0, None
        while position < self._size:
            lead_in = self._read(position, _LEAD_IN)
            if len(lead_in) < _LEAD_IN or not lead_in.startswith(b"TDSm"):
                self._end_at(position)
                return
            if (found := self._parse(position, lead_in, previous)) is None:
                return
            previous, properties, header = found
            self._objects.update((item.path, item) for item in previous.ordered_objects)
            if previous.segment_incomplete:
                yield Segment(previous, properties, 0)
                return
            length, copies = previous.next_segment_pos - position, 0
            position += length
            while position + length <= self._size and self._read(position, len(header)) == header:
                position, copies = position + length, copies + 1
            yield Segment(previous, properties, copies)

    def _parse(self, position: int, lead_in: bytes, previous: Any) -> tuple[Any, Any, bytes] | None:
        """The segment, its properties and the bytes before its samples; None if it has none."""
        from nptdms.tdms_segment import TdmsSegment

        [contents] = struct.unpack_from("<l", lead_in, 4)
        order = ">" if contents & _BIG_ENDIAN else "<"
        version, length, description_bytes = struct.unpack_from(f"{order}lQQ", lead_in, 8)
        data, end = position + _LEAD_IN + description_bytes, position + _LEAD_IN + length
        if end > self._size:  # which includes the length that a writer leaves when it crashes
            self.is_cut, end = True, self._written_end()
            self.zeros = self._size - end if self._size - end >= _LEAST_PADDING else 0
            end = self._size - self.zeros
            if end < data:
                return None
        if end < data:
            raise RecordingError(f"the file is damaged: a segment at byte {position} has no end")
        if version not in _VERSIONS:
            if self._written_end() <= position + _LEAD_IN:
                self.is_cut = True
                return None
            self.unknown_version = version
        description = self._read(position + _LEAD_IN, description_bytes)
        segment = TdmsSegment(position, contents, end, data, self.is_cut)
        try:
            found = segment.read_segment_objects(
                io.BytesIO(description), self._objects, None, previous
            )
        except Exception:
            if self._written_end() >= data:
                raise
            self.is_cut = True  # the description ends in zeros that were never written
            return None
        return segment, found or {}, lead_in + description

    def _end_at(self, position: int) -> None:
        written = self._written_end()
        if written <= position:
            self.zeros = self._size - position
        elif written < position + _LEAD_IN:
            self.is_cut = True
        else:
            raise RecordingError(f"the file is damaged: expected a segment at byte {position}")

    def _written_end(self) -> int:
        """Where the zeros begin with which a crash or a reservation of space fills a file."""
        end, step = self._size, _LEAST_PADDING
        while end:
            start = max(end - step, 0)
            self._file.seek(start)
            if content := self._file.read(end - start).rstrip(b"\0"):
                return start + len(content)
            end, step = start, min(2 * step, 1 << 20)
        return 0

    def _read(self, position: int, count: int) -> bytes:
        self._steps += 1
        if self._steps % _SEGMENTS_PER_REPORT == 0:
            report_opening(position, self._size, share=_OPENING_SHARE)
        self._file.seek(position)
        return self._file.read(count)
