"""FLAC, and WAV with compressed samples, decoded by libsndfile."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from vibshock._base.errors import RecordingError, require
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Channel, Chunk, Column, Contents, Table
from vibshock.io.formats.id3 import id3_tag_bytes

_BITS = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    soundfile = require("soundfile", extra="io", purpose="Reading FLAC or compressed WAV")
    table = _DecodedTable(soundfile, path)
    return Contents(table.format, [table])


class _BehindTag(io.FileIO):
    """Hides a leading ID3 tag, with which libsndfile fails to seek in a FLAC file."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.tag_bytes = id3_tag_bytes(self.read(10))
        self.seek(0)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        shift = self.tag_bytes if whence == os.SEEK_SET else 0
        return super().seek(offset + shift, whence) - self.tag_bytes

    def tell(self) -> int:
        return super().tell() - self.tag_bytes


class _DecodedTable(Table):
    def __init__(self, soundfile: Any, path: Path) -> None:
        self._soundfile = soundfile
        self._path = path
        with self._open() as file:
            self.format = str(file.format)
            channel = Channel(
                name="",
                samples=file.frames,
                sample_rate=float(file.samplerate),
                sample_rate_origin="file header",
                unit_origin="not stated; full scale is 1",
            )
            self._dtype, column = "float32", Column(channel=channel)
            if bits := _BITS.get(file.subtype):
                width = 16 if bits <= 16 else 32  # libsndfile fills the integer from the top
                top = 2.0 ** (width - 1)
                self._dtype = f"int{width}"
                column = Column(channel=channel, gain=1 / top, full_scale=top - 2 ** (width - bits))
            self.columns = [column] * file.channels
            if file.seekable() and file.frames and not self._reaches_its_end(file):
                raise RecordingError(
                    "the file ends before the length that its header states, or states none; "
                    "`flac --decode-through-errors` recovers an interrupted FLAC file"
                )

    @contextmanager
    def _open(self) -> Iterator[Any]:
        with (
            _BehindTag(self._path) as file,
            self._soundfile.SoundFile(file if file.tag_bytes else self._path) as sound,
        ):
            yield sound

    def _reaches_its_end(self, file: Any) -> bool:
        count = min(file.frames, 4096)  # a seek to the very last sample can decode the whole file
        try:
            file.seek(file.frames - count)
            return bool(len(file.read(count)) == count)
        except self._soundfile.SoundFileError:
            return False

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        buffer = np.empty((min(frames, stop - start), len(self.columns)), self._dtype)
        with self._open() as file:
            if start:
                file.seek(start)
            for position in range(start, stop, frames):
                block = file.read(out=buffer[: stop - position])
                yield [block[:, column] for column in columns]
