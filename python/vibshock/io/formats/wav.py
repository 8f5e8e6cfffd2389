"""WAV in all its containers: RIFF, RIFX, RF64, BW64 and W64."""

import struct
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._limits import check_channel_count
from vibshock.io._table import INT24_BIG, INT24_LITTLE, OFFSET_INT8, Channel, Column, Contents
from vibshock.io.formats.binary import interleaved, unbuffered
from vibshock.io.formats.riff import Riff, RiffChunk

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_UNKNOWN_SIZE = 0xFFFFFFFF
_LARGE_SIZE = 0x7FFF0000  # writers to pipes state a size from here up and then write on
_RAW_HINT = "--dtype, --channel-count and --offset read the file as raw samples"


class _Format(NamedTuple):
    encoding: int
    channels: int
    rate: int
    frame_bytes: int
    bits: int
    valid_bits: int


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    with path.open("rb") as file:
        riff = Riff(file)
        form, data = _find_format_and_data(riff)
        if form.encoding not in (_PCM, _FLOAT):
            from vibshock.io.formats import libsndfile

            return libsndfile.read(path, options, resources)
        dtype = _stored_form(form, riff.order)
        samples = _data_bytes(riff, data, form.frame_bytes) // form.frame_bytes
    channel = Channel(
        name="",
        samples=samples,
        sample_rate=float(form.rate),
        sample_rate_origin="file header",
        unit_origin="not stated; full scale is 1" if form.encoding == _PCM else "",
    )
    column = Column(channel=channel)
    if form.encoding == _PCM:
        # Samples fill their container from the top, so fewer valid bits only coarsen the steps.
        bits = 8 * dtype.itemsize
        top = 2.0 ** (bits - 1)
        column = Column(
            channel=channel, gain=1 / top, full_scale=top - 2 ** (bits - form.valid_bits)
        )
    table = interleaved(unbuffered(path), data.start, dtype, [column] * form.channels)
    return Contents("W64" if riff.magic == b"riff" else "WAV", [table])


def _find_format_and_data(riff: Riff) -> tuple[_Format, RiffChunk]:
    found: dict[bytes, RiffChunk] = {}
    for chunk in riff.chunks(riff.first_chunk):
        found.setdefault(chunk.name, chunk)
        if b"fmt " in found and b"data" in found:
            break
    else:
        missing = "data" if b"fmt " in found else "fmt"
        raise RecordingError(f"the WAV file has no {missing} chunk; {_RAW_HINT}")
    data = found[b"data"]
    if b"ds64" in found and data.size == _UNKNOWN_SIZE:
        size = riff.bytes_at(found[b"ds64"].start + 8, 8)
        data = data._replace(size=int.from_bytes(size, "little"))
    return _parse_format(riff, found[b"fmt "]), data


def _parse_format(riff: Riff, chunk: RiffChunk) -> _Format:
    content = riff.bytes_at(chunk.start, min(chunk.size, 40))
    extensible = content[:2] == struct.pack(f"{riff.order}H", _EXTENSIBLE)
    needed = 40 if extensible else 16
    if len(content) < needed:
        raise RecordingError(f"expected a fmt chunk of {needed} bytes, got {len(content)}")
    encoding, channels, rate, frame_bytes, bits = struct.unpack_from(
        f"{riff.order}HHI4xHH", content
    )
    valid_bits = bits
    if extensible:
        valid_bits, encoding = struct.unpack_from(f"{riff.order}H4xI", content, 18)
    if channels == 0:
        raise RecordingError(f"the WAV header states 0 channels; {_RAW_HINT}")
    check_channel_count(channels)
    return _Format(encoding, channels, rate, frame_bytes, bits, min(valid_bits or bits, bits))


def _stored_form(form: _Format, order: str) -> np.dtype[Any]:
    width = (form.bits + 7) // 8
    if form.encoding == _PCM and width == 3 and form.frame_bytes == 4 * form.channels:
        width = 4
        warn(
            f"the header does not say where in their 4 bytes the {form.bits}-bit samples "
            "lie; the top is assumed, and --scale 256 is right for the bottom"
        )
    if form.frame_bytes != width * form.channels:
        raise RecordingError(
            f"expected frames of {width * form.channels} bytes for {form.channels} channels of "
            f"{form.bits} bits, but the header states {form.frame_bytes}; {_RAW_HINT}"
        )
    if form.encoding == _FLOAT and form.bits in (32, 64):
        return np.dtype(f"{order}f{width}")
    if form.encoding == _PCM and width in (2, 4, 8):
        return np.dtype(f"{order}i{width}")
    if form.encoding == _PCM and width in (1, 3):
        return OFFSET_INT8 if width == 1 else INT24_BIG if order == ">" else INT24_LITTLE
    kind = "integer" if form.encoding == _PCM else "float"
    raise RecordingError(f"{form.bits}-bit {kind} samples are not supported")


def _data_bytes(riff: Riff, data: RiffChunk, frame_bytes: int) -> int:
    """The number of sample bytes, also where the recorder never finished the header."""
    present = riff.size - data.start
    if data.size <= present:
        if riff.only_metadata_from(data.end):
            return data.size
        if 0 < data.size < _LARGE_SIZE and present <= _UNKNOWN_SIZE:
            warn(
                f"{present - data.size} bytes after the stated end of the samples are left "
                f"out; if the recorder was interrupted, {_RAW_HINT} (offset {data.start})",
                "incomplete",
            )
            return data.size
    wrapped = data.size + (present - data.size) // 2**32 * 2**32
    if wrapped > data.size and riff.only_metadata_from(data.start + wrapped):
        size = wrapped
    else:
        size = riff.end_of_samples(data.start) - data.start
        if frame_bytes == 1 and size % 2 == 0 and riff.bytes_at(data.start + size - 1, 1) == b"\0":
            size = max(size - 1, 0)  # a pad byte, which would read as a shock of full scale
    if size >= frame_bytes:
        warn(
            f"the header states {data.size} bytes of samples but the file holds {size}, "
            "as after an interrupted or very long recording; all whole frames are read",
            "incomplete",
        )
    return size
