"""Several files as one recording, the way recorders split them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from vibshock._base.errors import RecordingError
from vibshock.io._compose import SideBySide, rechunk, sources_of
from vibshock.io._stored import decode
from vibshock.io._table import Channel, Chunk, Contents, Table

_RATE_TOLERANCE = 1e-4  # rates found from rounded time columns differ a little between files


def join(names: Sequence[str], parts: Sequence[Contents]) -> Contents:
    files = [sources_of(part.tables) for part in parts]
    channels = [[table.columns[index].channel for table, index in file] for file in files]
    for name, others in zip(names[1:], channels[1:], strict=True):
        if difference := _difference(channels[0], others):
            raise RecordingError(f"{name}: cannot be joined to {names[0]}: expected {difference}")
    # Channels share a joined table if they share a table in every file.
    runs = groupby(zip(*files, strict=True), key=lambda sources: [table for table, _ in sources])
    tables: list[Table] = [
        _JoinedTable([SideBySide(sources) for sources in zip(*run, strict=True)]) for _, run in runs
    ]
    by_name = [{table.columns[0].channel.name: table for table in part.logical} for part in parts]
    logical: list[Table] = [
        _JoinedTable([own[name] for own in by_name])
        for name in by_name[0]
        if all(name in own for own in by_name)
    ]
    format = " + ".join(dict.fromkeys(part.format for part in parts))
    return Contents(format, tables, logical=logical)


def _difference(expected: Sequence[Channel], actual: Sequence[Channel]) -> str | None:
    if len(expected) != len(actual):
        return f"{len(expected)} channels, got {len(actual)}"
    for first, other in zip(expected, actual, strict=True):
        if first.name != other.name:
            return f"channel {first.name!r}, got {other.name!r}"
        if first.unit != other.unit:
            return f"{first.name!r} in unit {first.unit!r}, got {other.unit!r}"
        rates = first.sample_rate or 0.0, other.sample_rate or 0.0
        if not math.isclose(*rates, rel_tol=_RATE_TOLERANCE):
            stated = [f"{rate:.9g} Hz" if rate else "no sample rate" for rate in rates]
            return f"{stated[0]}, got {stated[1]}; --sample-rate sets one rate for all files"
    return None


def _length(table: Table) -> int:
    return table.columns[0].channel.samples


def _stored_forms(table: Table) -> list[object]:
    first = next(table.chunks(range(len(table.columns)), 0, 1, 1))
    return [(a.dtype, c.gain, c.full_scale) for a, c in zip(first, table.columns, strict=True)]


class _JoinedTable(Table):
    """Tables that follow each other in time; as float64 if they store samples differently."""

    def __init__(self, parts: Sequence[Table]) -> None:
        self.seeks_cheaply = all(part.seeks_cheaply for part in parts)
        self._parts = parts
        forms = [_stored_forms(part) for part in parts]
        self._mixed = any(form != forms[0] for form in forms)
        samples = sum(_length(part) for part in parts)
        columns = [
            replace(c, channel=replace(c.channel, samples=samples), unfinished=last.unfinished)
            for c, last in zip(parts[0].columns, parts[-1].columns, strict=True)
        ]
        self.columns = [
            replace(c, gain=1.0, full_scale=None) if self._mixed else c for c in columns
        ]

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        return rechunk(self._pieces(columns, start, stop, frames), stop - start, frames)

    def _pieces(
        self, columns: Sequence[int], start: int, stop: int, frames: int
    ) -> Iterator[Chunk]:
        for part in self._parts:
            begin, end = max(start, 0), min(stop, _length(part))
            # Finish the chunk that the last file began, so that the others need no copy.
            aligned = min(begin + (start - begin) % frames, end)
            for first, last in ((begin, aligned), (aligned, end)):
                if begin < end and first < last:
                    for chunk in part.chunks(columns, first, last, frames):
                        yield self._in_common_form(part, columns, chunk)
            start -= _length(part)
            stop -= _length(part)

    def _in_common_form(self, part: Table, columns: Sequence[int], chunk: Chunk) -> Chunk:
        if not self._mixed:
            return chunk
        return [decode(a, part.columns[c].gain) for a, c in zip(chunk, columns, strict=True)]
