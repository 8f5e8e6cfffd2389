"""The chunks of a WAV or W64 file, and where its samples really end."""

import os
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from vibshock._base.errors import RecordingError

_MAX_CHUNKS = 4096
_TAIL_BYTES = 4 << 20  # how far from the end trailing chunks are looked for
_TAIL_CANDIDATES = 64
_METADATA = re.compile(
    rb"LIST|list|id3 |ID3 |cue |bext|iXML|axml|_PMX|smpl|inst|acid|cart|DISP|PEAK|levl|fact|"
    rb"JUNK|junk|PAD |fmt "
)
_ID3_TAG = re.compile(rb"ID3[\x02-\x04]\x00|TAG")
_LIST = re.compile(rb"LIST....(INFO|adtl)", re.DOTALL)


class RiffChunk(NamedTuple):
    name: bytes
    start: int  # of the content
    size: int  # as the header states it

    @property
    def end(self) -> int:
        return self.start + self.size


class Riff:
    """A file of chunks. W64 differs in its longer names and sizes, and in its alignment."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.size = file.seek(0, os.SEEK_END)
        self.magic = self.bytes_at(0, 4)
        self.order = ">" if self.magic == b"RIFX" else "<"
        self._wide = self.magic == b"riff"
        self._header = struct.Struct("<4s12xQ" if self._wide else f"{self.order}4sI")
        self.first_chunk = 40 if self._wide else 12

    def bytes_at(self, position: int, count: int) -> bytes:
        if position >= self.size:
            return b""
        self._file.seek(position)
        return self._file.read(count)

    def chunks(self, position: int) -> Iterator[RiffChunk]:
        """Chunks from `position` on, until one has no proper header."""
        for _ in range(_MAX_CHUNKS):
            header = self.bytes_at(position, self._header.size)
            if len(header) < self._header.size:
                return
            name, size = self._header.unpack(header)
            if self._wide:
                size = max(size - len(header), 0)
            elif not re.fullmatch(rb"[ -~]{4}", name):
                return
            chunk = RiffChunk(name, position + len(header), size)
            yield chunk
            position = self._after_padding(chunk.end)
        raise RecordingError(f"expected at most {_MAX_CHUNKS} chunks, got more")

    def only_metadata_from(self, end: int) -> bool:
        """Whether samples that stop at `end` are followed by nothing, or by other chunks."""
        position = self._after_padding(end)
        head = self.bytes_at(position, 8)
        if self.size - end < 2 or (len(head) < 8 and not any(head)):
            return True
        return bool(_METADATA.match(head) or _ID3_TAG.match(head)) or self._ends_in_chunks(position)

    def end_of_samples(self, start: int) -> int:
        """Where trailing chunks begin, or else the file ends, when no header says so."""
        first = max(start, self.size - _TAIL_BYTES)
        tail = self.bytes_at(first, _TAIL_BYTES)
        found = [match.start() for match in _METADATA.finditer(tail)]
        for at in found[-_TAIL_CANDIDATES:]:
            if _LIST.match(tail, at) or self._ends_in_chunks(first + at):
                return first + at
        return self.size

    def _ends_in_chunks(self, position: int) -> bool:
        for chunk in self.chunks(position):
            if chunk.end <= self.size <= self._after_padding(chunk.end):
                return True
            if self._wide and chunk.size == 0:  # silence, whose size field is zero too
                break
        return False

    def _after_padding(self, end: int) -> int:
        if self._wide:
            return end + -end % 8
        # Some writers leave out the pad byte; no chunk's name starts with a zero.
        return end + 1 if self.bytes_at(end, 1) == b"\0" else end
