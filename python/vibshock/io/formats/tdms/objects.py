"""The objects of a TDMS file, with their properties and the places of their values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

from vibshock._base.errors import RecordingError
from vibshock.io.formats.tdms.runs import Run, Runs
from vibshock.io.formats.tdms.segments import Segment, Segments

_INTERLEAVED = 1 << 5
_MOST_MISSING = 1 << 27  # values; a write that was cut short still states its whole length


class Lane(NamedTuple):
    """Stored values of one of npTDMS's types. DAQmx may give a channel several."""

    kind: Any
    bit: int | None  # the one that counts, in a digital line
    runs: Runs


class Change(NamedTuple):
    """The segment at `position` replaced the value `before`, which is None if there was none."""

    position: int
    name: str
    before: Any


@dataclass
class Object:
    """The file, a group or a channel."""

    properties: dict[str, Any] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    kind: Any = None
    unfinished: int = 0  # its last samples, of a write that was cut short
    lanes: dict[int | None, Lane] = field(default_factory=dict)  # by DAQmx's number, if any

    @property
    def runs(self) -> Runs:
        return next(iter(self.lanes.values())).runs

    @property
    def samples(self) -> int:
        return min((lane.runs.samples for lane in self.lanes.values()), default=0)


def read_objects(
    segments: Segments, file_size: int, matters: Callable[[str], bool]
) -> dict[str, Object]:
    """By path, in the order of the file. Changes are noted of the properties that matter."""
    objects: dict[str, Object] = {}
    for segment in segments:
        for item in segment.parsed.ordered_objects:
            if item.path not in objects:
                objects[item.path] = Object()
            if item.has_data and item.number_values > file_size + _MOST_MISSING:
                raise RecordingError(
                    f"a segment claims {item.number_values} values in a file of {file_size} bytes"
                )
        for path, properties in segment.properties.items():
            owner = objects[path]
            for name, value in properties:
                if matters(name) and (before := owner.properties.get(name)) != value:
                    owner.changes.append(Change(segment.parsed.position, name, before))
                owner.properties[name] = value
        for item, scaler, runs in _stored(segment):
            if runs:
                _repeat(_lane(objects[item.path], item, scaler).runs, runs, segment)
        if segment.parsed.segment_incomplete:
            for path, count in (segment.parsed.final_chunk_lengths_override or {}).items():
                objects[path].unfinished = count
    return objects


def _lane(channel: Object, item: Any, scaler: Any) -> Lane:
    is_raw = scaler is not None and scaler.data_type is not item.data_type
    kind = scaler.data_type if is_raw else item.data_type
    bit = scaler.raw_bit_offset % 8 if hasattr(scaler, "raw_bit_offset") else None
    key = scaler.scale_id if is_raw else None
    if key not in channel.lanes:
        channel.lanes[key] = Lane(kind, bit, Runs())
    lane, channel.kind = channel.lanes[key], channel.kind or item.data_type
    if (channel.kind, lane.kind, lane.bit) != (item.data_type, kind, bit):
        raise RecordingError(
            f"channel {item.path} changes its type from {lane.kind.__name__} to {kind.__name__}"
        )
    return lane


def _repeat(runs: Runs, found: list[Run], segment: Segment) -> None:
    length = segment.parsed.next_segment_pos - segment.parsed.position
    if len(found) == 1 and found[0].writes == 1:
        offset, values, step, _, _, big_endian = found[0]
        runs.add(Run(offset, values, step, 1 + segment.copies, length, big_endian))
        return
    for copy in range(1 + segment.copies):
        for run in found:
            runs.add(Run(run.offset + copy * length, *run[1:]))


def _stored(segment: Segment) -> Iterator[tuple[Any, Any, list[Run]]]:
    """Each of npTDMS's objects with values, its DAQmx scaler if any, and its runs."""
    parsed = segment.parsed
    items = [item for item in parsed.ordered_objects if item.has_data]
    if not items or not parsed.num_chunks:
        return
    in_last = parsed.final_chunk_lengths_override  # only if the last write is not whole
    writes = parsed.num_chunks - (in_last is not None)
    period, places = _places(items, parsed.toc_mask & _INTERLEAVED, in_last or {})
    start, big_endian = parsed.data_position, segment.big_endian
    for item, scaler, offset, offset_in_last, step in places:
        count, runs = item.number_values, []
        if count * step == period and writes:  # one write goes on into the next
            runs.append(Run(start + offset, count * writes, step, 1, 0, big_endian))
        elif count and writes:
            runs.append(Run(start + offset, count, step, writes, period, big_endian))
        if rest := in_last and min(in_last.get(item.path, 0), count):
            runs.append(Run(start + writes * period + offset_in_last, rest, step, 1, 0, big_endian))
        yield item, scaler, runs


def _places(
    items: list[Any], interleaved: bool, in_last: dict[str, int]
) -> tuple[int, list[tuple[Any, Any, int, int, int]]]:
    """The bytes of a write; and for each lane its offset in a whole and a cut one, and its step."""
    if hasattr(items[0], "daqmx_metadata"):
        return _daqmx_places(items)
    sizes = [item.data_type.size or 0 for item in items]  # texts have none
    period = sum(item.data_size for item in items)
    if interleaved and len(items) > 1:
        if not all(sizes) or len({item.number_values for item in items}) > 1:
            raise RecordingError("expected interleaved channels of one length, and without texts")
        offsets = accumulate(sizes, initial=0)
        return period, [
            (i, None, at, at, sum(sizes)) for i, at in zip(items, offsets, strict=False)
        ]
    places, offset, offset_in_last = [], 0, 0
    for item, size in zip(items, sizes, strict=True):
        places.append((item, None, offset, offset_in_last, size))
        offset += item.data_size
        offset_in_last += size * in_last.get(item.path, 0)
    return period, places


def _daqmx_places(items: list[Any]) -> tuple[int, list[tuple[Any, Any, int, int, int]]]:
    """Each device has a buffer of interleaved values, and the buffers follow each other."""
    from nptdms.daqmx import get_buffer_dimensions

    buffers = [(int(rows), int(width)) for rows, width in get_buffer_dimensions(items)]
    starts = list(accumulate((rows * width for rows, width in buffers), initial=0))
    places = []
    for item in items:
        for scaler in item.daqmx_metadata.scalers:
            width = buffers[scaler.raw_buffer_index][1]
            if scaler.byte_offset() + scaler.data_type.size > width:
                raise RecordingError(f"the file is damaged: {item.path} lies outside its buffer")
            offset = starts[scaler.raw_buffer_index] + scaler.byte_offset()
            places.append((item, scaler, offset, offset, width))
    return starts[-1], places
