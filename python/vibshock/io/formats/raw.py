"""Raw interleaved samples, in a layout that the user states."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._limits import MAX_CHANNELS
from vibshock.io._stored import is_real
from vibshock.io._table import INT24_BIG, INT24_LITTLE, Channel, Column, Contents
from vibshock.io.formats.binary import interleaved, unbuffered


def stored_form(name: str | None) -> tuple[np.dtype[Any], float | None]:
    """The stored form that a dtype name stands for, and its full scale if it is an integer."""
    refusal = ValueError(
        f'dtype must name a real number type, such as "float32", ">i2" or "int24", got {name!r}'
    )
    if not isinstance(name, str):
        raise refusal
    order = name[0] if name.startswith(("<", ">", "=")) else "<"
    bare = name.removeprefix(order)
    if bare in ("int24", "i3"):
        return INT24_BIG if order == ">" else INT24_LITTLE, 2.0**23 - 1
    try:
        dtype = np.dtype(bare)
    except (TypeError, ValueError, SyntaxError):
        raise refusal from None
    if not is_real(dtype):
        raise refusal
    full_scale = None if dtype.kind == "f" else float(np.iinfo(dtype).max)
    return dtype.newbyteorder(order), full_scale  # type: ignore[arg-type]


def check_layout(options: ReadOptions) -> None:
    stored_form(options.dtype)
    if options.channel_count is not None and not 1 <= options.channel_count <= MAX_CHANNELS:
        raise ValueError(f"channel_count must be 1 to {MAX_CHANNELS}, got {options.channel_count}")
    if options.offset < 0:
        raise ValueError(f"offset must be 0 bytes or more, got {options.offset}")


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    dtype, full_scale = stored_form(options.dtype)
    count = options.channel_count or 1
    size, frame_bytes = path.stat().st_size, count * dtype.itemsize
    samples, spare = divmod(size - options.offset, frame_bytes)
    if samples < 1:
        raise RecordingError(
            f"expected at least {options.offset + frame_bytes} bytes (the offset and one frame), "
            f"got {size}"
        )
    if spare:
        warn(
            f"the last {spare} bytes are not a whole frame of {frame_bytes} and are "
            "left out; check --dtype, --channel-count and --offset",
            "incomplete",
        )
    column = Column(channel=Channel(name="", samples=samples), full_scale=full_scale)
    table = interleaved(unbuffered(path), options.offset, dtype, [column] * count)
    return Contents("raw", [table])
