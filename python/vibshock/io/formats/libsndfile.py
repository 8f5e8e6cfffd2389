"""FLAC, and WAV with compressed samples, decoded by libsndfile."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vibshock._base.errors import RecordingError, require
from vibshock._base.read_options import ReadOptions
from vibshock.io._read_ahead import AHEAD_BYTES, Task, thread_count
from vibshock.io._table import Channel, Column, Contents
from vibshock.io.formats.id3 import id3_tag_bytes
from vibshock.io.formats.pieces import Piece, PiecewiseTable, cuts

_BITS = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_WITH_MEMORY = ("MPEG", "OPUS", "VORBIS")  # a seek gives nearly the same samples, but not quite
_LEAST_PIECE_FRAMES = 1 << 17


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    soundfile = require("soundfile", extra="io", purpose="Reading FLAC or compressed WAV")
    table = _DecodedTable(soundfile, path)
    resources.callback(table.close)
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


class _Paused(NamedTuple):
    file: Any
    position: int
    closer: ExitStack


class _DecodedTable(PiecewiseTable):
    def __init__(self, soundfile: Any, path: Path) -> None:
        self._soundfile = soundfile
        self._path = path
        self._paused: dict[int, _Paused] = {}
        with self._open() as file:
            self.on_any_thread = file.seekable() and not file.subtype.startswith(_WITH_MEMORY)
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

    def tasks(
        self, columns: Sequence[int], start: int, stop: int, frames: int
    ) -> Iterator[Task[Piece]]:
        frame_bytes = len(self.columns) * np.dtype(self._dtype).itemsize
        # Each piece costs a search for its start, so they are as long as the cores allow.
        threads = thread_count()
        shared = -(-(stop - start) // threads)
        piece_bytes = AHEAD_BYTES // min(max(2 * threads, 4), 16)
        step = min(max(shared, _LEAST_PIECE_FRAMES), max(piece_bytes // frame_bytes, 1))
        decode = self._decode if self.on_any_thread else self._decode_in_turn
        for first, last in cuts(start, stop, step):
            yield Task(partial(decode, columns, first, last), (last - first) * frame_bytes)

    def _decode(self, columns: Sequence[int], start: int, stop: int) -> Piece:
        with self._open() as file:
            if start:
                file.seek(start)
            return self._read(file, columns, start, stop)

    def _decode_in_turn(self, columns: Sequence[int], start: int, stop: int) -> Piece:
        """For codecs whose samples depend on all before: goes on where the last piece ended."""
        with ExitStack() as opened:
            # A forked child must not move the file position that it shares with its parent.
            paused = self._paused.pop(os.getpid(), None)
            if paused:
                opened.enter_context(paused.closer)
            if paused and paused.position <= start:
                file, position = paused.file, paused.position
            else:
                opened.close()
                file, position = opened.enter_context(self._open()), 0
            for first, last in cuts(position, start, _LEAST_PIECE_FRAMES):
                self._read(file, columns, first, last)
            piece = self._read(file, columns, start, stop)
            if stop < self.columns[0].channel.samples:
                self._paused[os.getpid()] = _Paused(file, stop, opened.pop_all())
            return piece

    def _read(self, file: Any, columns: Sequence[int], start: int, stop: int) -> Piece:
        file.seekable = lambda: False  # or soundfile would search for its place again afterwards
        block = file.read(out=np.empty((stop - start, len(self.columns)), self._dtype))
        if len(block) < stop - start:
            raise RecordingError(f"the file is damaged: it ends before sample {stop}")
        return Piece(start, [block[:, column] for column in columns])

    def close(self) -> None:
        while self._paused:
            self._paused.popitem()[1].closer.close()
