"""ASAM MDF, streamed and converted to physical values by asammdf. Invalid samples read as NaN."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from threading import Lock
from traceback import walk_tb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import require, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._limits import check_channel_count
from vibshock.io._table import Chunk, Contents
from vibshock.io.formats.windowed import WindowedTable, add_column
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog

_BUS_EVENTS = 0x2  # a flag of a channel group
_TIME = 1  # what a master channel measures; others are angle, distance and index
_PROBE = 1024


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    asammdf = require("asammdf", extra="mdf", purpose="Reading ASAM MDF files")
    file = resources.enter_context(path.open("rb"))
    if unfinished := file.peek(8).startswith(b"UnFinMF"):
        warn("the recorder did not finish the file; it is read as far as it is whole", "incomplete")
    # Given a name, asammdf maps the file into memory, or mends a copy of an unfinished one.
    mdf = _open(asammdf, path if unfinished else file)
    resources.callback(mdf.close)
    catalog, lock = Catalog(), Lock()
    titles = [getattr(group.channel_group, "acq_name", "") for group in mdf.groups]
    uses = Counter(titles)
    for number, title in enumerate(titles):
        name = title if title and uses[title] == 1 else f"{title or 'group'} {number + 1}"
        _add_group(catalog, mdf, number, name, lock)
    return contents_of(f"MDF {mdf.version}", catalog, options, short_names=True)


def _open(asammdf: Any, source: Any) -> Any:
    try:
        return asammdf.MDF(source, process_bus_logging=False)
    except Exception as error:
        # It has closed its half-made reader, and would print a traceback on closing it again.
        for frame, _ in walk_tb(error.__traceback__):
            if type(reader := frame.f_locals.get("self")).__name__ == "MDF4":
                vars(reader)["close"] = lambda: None
        raise


def _add_group(catalog: Catalog, mdf: Any, number: int, name: str, lock: Lock) -> None:
    group = mdf.groups[number]
    channels, count = group.channels, group.channel_group.cycles_nr
    if not count or not channels:
        return
    if getattr(group.channel_group, "flags", 0) & _BUS_EVENTS:
        catalog.leave_out((name,), "holds raw bus frames; decode them with asammdf first")
        return
    check_channel_count(len(channels))
    table = WindowedTable(len(channels), count, partial(_read, mdf, number), lock)
    probes = _select(mdf, number, range(len(channels)), 0, min(count, _PROBE))
    for index, (channel, probe) in enumerate(zip(channels, probes, strict=True)):
        place, kind = (name, channel.name), probe.samples.dtype.kind
        unit = mdf.get_channel_unit(group=number, index=index)
        if index == mdf.masters_db.get(number):
            if getattr(channel, "sync_type", _TIME) == _TIME:
                add_column(catalog, place, (table, index), unit or "s", is_clock=True)
            else:
                catalog.leave_out(place, "is the axis of its group, but is not time")
        elif kind in "iuf" and probe.samples.ndim == 1:
            add_column(catalog, place, (table, index), unit)
        elif kind == "V" or probe.samples.ndim > 1:
            catalog.leave_out(place, "holds an array or a structure in each sample")
        else:
            catalog.pass_over(place, "is text, logical or complex")


def _select(mdf: Any, group: int, columns: Sequence[int], start: int, stop: int) -> list[Any]:
    wanted = [(None, group, column) for column in columns]
    return list(
        mdf.select(wanted, record_offset=start, record_count=stop - start, copy_master=False)
    )


def _read(mdf: Any, group: int, columns: Sequence[int], start: int, stop: int) -> Chunk:
    channels = mdf.groups[group].channels
    may_be_invalid = bool(getattr(mdf.groups[group].channel_group, "invalidation_bytes_nr", 0))
    signals = _select(mdf, group, columns, start, stop)
    chunk = []
    for column, signal in zip(columns, signals, strict=True):
        if column == mdf.masters_db.get(group):
            chunk.append(signal.timestamps)  # older versions convert its samples twice
        elif may_be_invalid or channels[column].conversion:
            chunk.append(_numbers(signal))
        else:
            chunk.append(signal.samples)
    return chunk


def _numbers(signal: Any) -> NDArray[np.float64]:
    """A conversion may turn special values into texts such as "not available"."""
    if signal.samples.dtype.kind not in "iuf":
        return np.full(len(signal.samples), np.nan)
    values: NDArray[np.float64] = signal.samples.astype(np.float64)
    if signal.invalidation_bits is not None:
        values[np.asarray(signal.invalidation_bits)] = np.nan
    return values
