"""NI's TDMS: what its channels are, by their types and properties."""

import io
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from vibshock._base.errors import RecordingError, require, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io._warnings import library_notes
from vibshock.io.formats.tdms.objects import Object, read_objects
from vibshock.io.formats.tdms.parts import Part, Properties, in_seconds, parts_of, subject_of
from vibshock.io.formats.tdms.samples import ChannelsTable, stored_type
from vibshock.io.formats.tdms.segments import Segments
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.facts import Place
from vibshock.io.meaning.metadata.vocabulary import words

_MOST_NOTES = 3  # of each kind
_ABOUT_THE_END = "Data size"  # npTDMS's note on a write that is not whole
_NO_SIGNAL = {"O": "is text", "c": "is complex"}


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    require("nptdms", extra="io", purpose="Reading TDMS")
    catalog, size = Catalog(), path.stat().st_size
    with io.FileIO(path) as file, library_notes("nptdms") as notes:
        if file.read(4) == b"TDSh":
            raise RecordingError("this is the index of a TDMS file: open the .tdms file beside it")
        segments = Segments(file, size)
        objects = _by_place(read_objects(segments, size, lambda name: bool(subject_of(name))))
        if not objects and segments.is_cut:
            raise RecordingError("the file is cut short before its first samples")
        changes = _settle_last_changes(objects)
        describer = _Describer(catalog, file, ChannelsTable(path), options)
        changes += describer.add_all(objects)
        if segments.is_cut:
            notes[:] = [note for note in notes if not note.startswith(_ABOUT_THE_END)]
    if segments.is_cut:
        warn("the last segment is cut short; it is read as far as it is whole", "incomplete")
    if segments.zeros:
        warn(f"{segments.zeros} zero bytes at the end are left out, as unwritten", "incomplete")
    if segments.unknown_version is not None:
        warn(f"a segment has the unknown version {segments.unknown_version}")
    if changes:
        more = f"; and {len(changes) - _MOST_NOTES} more" * (len(changes) > _MOST_NOTES)
        warn(f"{'; '.join(changes[:_MOST_NOTES])}{more}")
    return contents_of("TDMS", catalog, options, short_names=True)


def _by_place(objects: dict[str, Object]) -> dict[Place, Object]:
    """In npTDMS's order: group by group, and last those that only their channels name."""
    from nptdms.common import ObjectPath

    found: dict[Place, Object] = {}
    for text, item in objects.items():
        path = ObjectPath.from_string(text)
        found[tuple(name for name in (path.group, path.channel) if name is not None)] = item
    groups = [(), *(place for place in found if len(place) == 1), *(place[:1] for place in found)]
    ranks = {group: rank for rank, group in enumerate(dict.fromkeys(groups))}
    return {place: found[place] for place in sorted(found, key=lambda p: (ranks[p[:1]], len(p)))}


def _settle_last_changes(objects: dict[Place, Object]) -> list[str]:
    """A change that no samples follow is a correction, and holds for those before it."""
    ends: dict[Place, int] = {}
    for place, item in objects.items():
        for scope in (place, place[:1], ()) if item.samples else ():
            ends[scope] = max(ends.get(scope, 0), item.runs.last_offset)
    notes = {}
    for place, end in ends.items():
        item = objects.get(place, Object())
        while item.changes and item.changes[-1].position > end:
            _, name, before = item.changes.pop()
            if before not in (None, "", item.properties[name]):
                notes[place, name] = (
                    f"{_called(place)} changes {name!r} from {before!r} to "
                    f"{item.properties[name]!r} after its last sample, and the new value is used"
                )
    return list(notes.values())


def _called(place: Place) -> str:
    return repr("/".join(place)) if place else "the file"


class _Describer:
    def __init__(
        self, catalog: Catalog, file: io.FileIO, table: ChannelsTable, options: ReadOptions
    ) -> None:
        self._catalog = catalog
        self._file = file
        self._table = table
        self._rate_is_given = options.sample_rate is not None

    def add_all(self, objects: dict[Place, Object]) -> list[str]:
        """Returns what there is to tell of properties that change."""
        notes = []
        for place, item in objects.items():
            if len(place) < 2:
                self._add_properties(place, item.properties)
            elif item.samples:
                owners = [item, objects.get(place[:1], Object()), objects.get((), Object())]
                notes += [f"{_called(place)} {note}" for note in self._add_channel(place, owners)]
        return notes

    def _add_channel(self, place: Place, owners: Sequence[Object]) -> list[str]:
        channel = owners[0]
        lane = next(iter(channel.lanes.values()))
        kind = stored_type(lane).kind
        axis = " ".join(str(channel.properties.get(key)) for key in ("wf_xname", "wf_xunit_string"))
        if {"frequency", "hz"}.intersection(words(axis).split()):
            self._catalog.pass_over(place, "is a spectrum")
        elif kind == "O" and channel.samples == 1:
            run = lane.runs[0]
            self._file.seek(run.offset)
            texts = lane.kind.read_values(self._file, 1, ">" if run.big_endian else "<")
            self._catalog.add_fact(place[:-1], place[-1], texts)
        elif kind in _NO_SIGNAL:
            self._catalog.pass_over(place, _NO_SIGNAL[kind])
        else:
            parts, notes = parts_of(owners, rate_is_given=self._rate_is_given)
            for number, part in enumerate(parts, 1):
                own = (place[0], f"part {number}", place[1]) if len(parts) > 1 else place
                self._add_part(own, owners, part, is_clock=kind == "V")
            return notes
        return []

    def _add_part(
        self, place: Place, owners: Sequence[Object], part: Part, *, is_clock: bool
    ) -> None:
        channel = owners[0]
        if None not in channel.lanes and not all(s.scaling for s in part.stretches):
            if all(lane.bit is not None for lane in channel.lanes.values()):
                self._catalog.pass_over(place, "is a digital line")
            else:
                self._catalog.leave_out(place, "is raw DAQmx data without a known scaling")
            return
        index = self._table.add(channel, part.stretches)
        if channel.samples == 1 and not is_clock:
            [[value]] = self._table.chunks([index], 0, 1, 1)
            self._catalog.add_fact(place[:-1], place[-1], value)
            return
        # The group and the file are described as they were in the end.
        changed = {c.name for owner in owners[1:] for c in owner.changes if c.before is not None}
        inherited = {s.name: s.value for s in (part.rate, part.unit) if s.name in changed}
        self._add_properties(place, inherited | part.properties)
        is_plain = not is_clock and not any(stretch.scaling for stretch in part.stretches)
        dtype = stored_type(channel.lanes[None]) if is_plain else None
        variable = Variable(place, (self._table, index), is_clock, dtype=dtype)
        variable.is_scaled = not is_plain or part.properties.get("NI_Scaling_Status") == "scaled"
        self._catalog.add_variable(variable)

    def _add_properties(self, place: Place, properties: Properties) -> None:
        for name, value in in_seconds(properties).items():
            if isinstance(value, str | int | float):
                self._catalog.add_fact(place, name, value)
