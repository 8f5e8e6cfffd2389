"""ASAM MDF, streamed and converted to physical values by asammdf. Invalid samples read as NaN."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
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
from vibshock.io._warnings import library_notes
from vibshock.io.formats.windowed import WindowedTable, add_column
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog

_BUS_EVENTS = 0x2  # a flag of a channel group
_ALL_INVALID = 0x1  # a flag of a channel
_TIME = 1  # what a master channel measures; others are angle, distance and index
_VIRTUAL = (3, 6)  # types of channel that take up no bits
_PROBE, _PIECE = 1024, 1 << 16


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    asammdf = require("asammdf", extra="mdf", purpose="Reading ASAM MDF files")
    file = resources.enter_context(path.open("rb"))
    if unfinished := file.peek(8).startswith(b"UnFinMF"):
        warn("the recorder did not finish the file; it is read as far as it is whole", "incomplete")
    with library_notes("asammdf"), np.errstate(all="ignore"):
        # Given a name, asammdf maps the file into memory, or mends a copy of an unfinished one.
        mdf = _open(asammdf, path if unfinished else file)
        resources.callback(mdf.close)
        catalog, lock = Catalog(), Lock()
        titles = [getattr(group.channel_group, "acq_name", "") for group in mdf.groups]
        uses, addresses = Counter(titles), _block_addresses(mdf)
        for number, title in enumerate(titles):
            name = title if title and uses[title] == 1 else f"{title or 'group'} {number + 1}"
            _Group(mdf, number).add_to(catalog, name, addresses, lock)
    return contents_of(f"MDF {mdf.version}", catalog, options, short_names=True)


def _open(asammdf: Any, source: Any) -> Any:
    try:
        return asammdf.MDF(source, process_bus_logging=False)
    except Exception as error:
        # It has closed its half-made reader, and would print a traceback on closing it again.
        for frame, _ in walk_tb(error.__traceback__):
            if type(reader := frame.f_locals.get("self")).__name__ in ("MDF3", "MDF4"):
                getattr(reader, "_tempfile", ExitStack()).close()
                vars(reader)["close"] = lambda: None
        raise


def _block_addresses(mdf: Any) -> list[int]:
    """In versions before 4, where nothing but the next block shows where samples end."""
    if mdf.version >= "4":
        return []
    blocks = [mdf.header]
    for group in mdf.groups:
        blocks += [group.data_group, group.channel_group, *group.channels]
    links = ((block, name) for block in blocks for name in dir(block) if name.endswith("_addr"))
    return sorted({getattr(block, name, 0) or 0 for block, name in links})


class _Group:
    """The records of a channel group.

    asammdf's `select` fills what it fails to read from `np.empty`, and mixes up the invalidation
    bits of a large group. So the records are loaded here, and `get` decodes just those.
    """

    def __init__(self, mdf: Any, number: int) -> None:
        self._mdf, self._number, self._group = mdf, number, mdf.groups[number]
        self._master = mdf.masters_db.get(number)

    def add_to(self, catalog: Catalog, name: str, addresses: list[int], lock: Lock) -> None:
        channels, about = self._group.channels, self._group.channel_group
        if not about.cycles_nr or not channels:
            return
        if getattr(about, "flags", 0) & _BUS_EVENTS:
            catalog.leave_out((name,), "holds raw bus frames; decode them with asammdf first")
            return
        check_channel_count(len(channels))
        if (count := self._whole_records(addresses)) < about.cycles_nr:
            warn(
                f"{name!r} holds {count} of the {about.cycles_nr} records that it states; the "
                "file is cut short or damaged, and is read as far as it is whole",
                "incomplete",
            )
        if not count:
            return
        table = WindowedTable(len(channels), count, self._read, lock)
        faults = {index: self._fault(channel) for index, channel in enumerate(channels)}
        sound = [index for index, fault in faults.items() if not fault]
        probes = dict(zip(sound, next(self._decoded(sound, 0, min(count, _PROBE))), strict=True))
        texts = [index for index in sound if probes[index][0].dtype.kind not in "iufV"]
        numbers = self._with_numbers_later(texts, count)
        for index, channel in enumerate(channels):
            place = (name, channel.name)
            unit = channel.unit or self._mdf.get_channel_unit(group=self._number, index=index)
            if fault := faults[index]:
                catalog.leave_out(place, fault)
            elif index == self._master:
                add_column(catalog, place, (table, index), unit or "s", is_clock=True)
            elif probes[index][0].dtype.kind == "V" or probes[index][0].ndim > 1:
                catalog.leave_out(place, "holds an array or a structure in each sample")
            elif index not in texts or index in numbers:
                add_column(catalog, place, (table, index), unit)
            else:
                catalog.pass_over(place, "is text, logical or complex")

    def _fault(self, channel: Any) -> str | None:
        if self._mdf.version < "4":
            return None
        if channel.channel_type in (2, 3):  # the master
            return (
                None if channel.sync_type == _TIME else "is the axis of its group, but is not time"
            )
        end = channel.byte_offset + (channel.bit_offset + channel.bit_count) / 8
        if end > self._group.channel_group.samples_byte_nr and channel.channel_type not in _VIRTUAL:
            return "lies outside its record"
        return "is marked as invalid throughout" if channel.flags & _ALL_INVALID else None

    def _whole_records(self, addresses: list[int]) -> int:
        about, start = self._group.channel_group, self._group.data_group.data_block_addr
        if not about.samples_byte_nr:
            return int(about.cycles_nr)
        ids = self._group.data_group.record_id_len
        end = next((address for address in addresses if address > start), math.inf)
        count = int(min(about.cycles_nr, (end - start) / (about.samples_byte_nr + ids)))

        def is_missing(record: int) -> bool:
            try:
                stored = (
                    one[0] if isinstance(one, tuple) else one.data
                    for one in self._load(record, record + 1)
                )
                return bool(sum(map(len, stored)) < about.samples_byte_nr)
            except Exception:  # those of each decompressor, and of a buffer that stays unfilled
                return True

        return (
            count
            if not count or not is_missing(count - 1)
            else bisect_left(range(count), True, key=is_missing)
        )

    def _with_numbers_later(self, texts: list[int], count: int) -> set[int]:
        """A sensor may send "not available" for as long as it starts. A state is always text."""
        rules = {
            n: getattr(self._group.channels[n].conversion, "referenced_blocks", {}) for n in texts
        }
        doubtful = [n for n in texts if any(hasattr(one, "convert") for one in rules[n].values())]
        found: set[int] = set()
        for start in range(0, count if doubtful else 0, _PIECE):
            if left := [index for index in doubtful if index not in found]:
                chunk = self._read(left, start, min(start + _PIECE, count))
                found |= {n for n, one in zip(left, chunk, strict=True) if not np.isnan(one).all()}
        return found

    def _load(self, start: int, stop: int) -> Iterator[Any]:
        reader = self._mdf._mdf
        self._group.read_split_count = stop - start  # or older versions read far ahead
        yield from reader._load_data(self._group, record_offset=start, record_count=stop - start)
        getattr(reader, "_invalidation_cache", {}).clear()

    def _decoded(self, columns: Sequence[int], start: int, stop: int) -> Iterator[list[Any]]:
        """For each stretch of records, the values and invalidation bits of each column."""
        for records in self._load(start, stop):
            yield [
                (self._mdf.get_master(self._number, data=records), None)
                if column == self._master  # older versions convert its samples twice
                else self._mdf.get(
                    group=self._number,
                    index=column,
                    data=records,
                    samples_only=True,
                    ignore_invalidation_bits=True,
                )
                for column in columns
            ]

    def _read(self, columns: Sequence[int], start: int, stop: int) -> Chunk:
        may_be_invalid = getattr(self._group.channel_group, "invalidation_bytes_nr", 0)
        plain = [not (may_be_invalid or self._group.channels[n].conversion) for n in columns]
        # asammdf uses its buffer again, so every stretch is copied before the next.
        parts = [
            [
                one[0].copy() if is_plain else _numbers(*one)
                for one, is_plain in zip(part, plain, strict=True)
            ]
            for part in self._decoded(columns, start, stop)
        ]
        return parts[0] if len(parts) == 1 else [*map(np.concatenate, zip(*parts, strict=True))]


def _numbers(samples: NDArray[Any], invalid: NDArray[np.bool_] | None) -> NDArray[np.float64]:
    """A conversion may turn special values into texts such as "not available"."""
    if samples.dtype.kind not in "iuf":
        return np.full(len(samples), np.nan)
    values = samples.astype(np.float64)
    if invalid is not None:
        values[np.asarray(invalid)] = np.nan
    return values
