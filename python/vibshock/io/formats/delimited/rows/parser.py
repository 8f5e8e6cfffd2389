"""Turns the lines of a table into columns, and accounts for every line that is not plain."""

import math
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import closing
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError, warn
from vibshock.io._read_ahead import Task, read_ahead
from vibshock.io.formats.delimited.rows.faults import Faults
from vibshock.io.formats.delimited.rows.spool import SpooledColumn
from vibshock.io.formats.delimited.text.bulk import ANY_MORE, ISO_STAMP, Parsed, parse_bulk
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, STAMP, TEXT, Dialect, is_cut
from vibshock.io.formats.delimited.text.clock import Clock
from vibshock.io.formats.delimited.text.encodings import decode
from vibshock.io.formats.delimited.text.lines import cleaned, count_lines

_ONE_BY_ONE_BYTES = 512
_TAIL_BYTES = 2000
_HELD = 4  # bytes of text and values per byte of text, at worst about
_LATE = 1000  # rows; a column that starts later holds events, not samples


class RowParser:
    """Lines go to a bulk parser, and a stretch that it refuses is halved until the cause is alone.

    Empty cells are faults only if data follow them. Otherwise they are the end of a shorter column.
    """

    def __init__(
        self,
        dialect: Dialect,
        kinds: str,
        columns: dict[int, SpooledColumn],
        faults: Faults,
        *,
        sparse: Container[int] = (),
        open_ended: bool = False,
    ) -> None:
        """In `sparse` columns an empty cell is no sample. `open_ended` rows may have more cells.

        A column that turns out to hold text or events is removed from `columns`.
        """
        self.kinds = kinds
        self.late: list[int] = []
        self._dialect, self._columns, self._faults = dialect, columns, faults
        self._sparse, self._open_ended = sparse, open_ended
        self._clocks = {index: Clock() for index in columns if kinds[index] == STAMP}
        if dialect.stamps and dialect.stamps.last in self._clocks:
            self._clocks[dialect.stamps.last] = Clock(dialect.stamps.pattern)
        self._empty: dict[int, tuple[int, int]] = {}  # by column: first line, and how many
        self._tail = b""

    def add_blocks(self, blocks: Iterator[bytes], line: int) -> None:
        """`line` is the number of the first line, from 1. Blocks need not be `cleaned`."""

        def parse(block: bytes) -> tuple[bytes, Parsed | None]:
            return block, self._parse(block)

        # The first comes alone, since it settles the day that time stamps count from.
        line = self._add_block(*parse(next(blocks)), line)
        tasks = (Task(partial(parse, block), _HELD * len(block)) for block in blocks)
        with closing(read_ahead(tasks)) as results:  # type: ignore[type-var]
            for block, parsed in results:
                line = self._add_block(block, parsed, line)

    def _add_block(self, block: bytes, parsed: Parsed | None, line: int) -> int:
        """Returns the number of the next line."""
        if parsed and self._add_parsed(parsed, line):
            self._tail = block[-_TAIL_BYTES:]
            self._flush()
            return line + parsed.lines
        self.add(block := cleaned(block), line)
        return line + count_lines(block)

    def add(self, block: bytes, line: int) -> None:
        end = block.rfind(b"\n") + 1
        self._add(block[:end], line)
        self._tail = block[max(end - _TAIL_BYTES, 0) : end] or self._tail
        if end < len(block):
            line += count_lines(block)
            if is_cut(decode(block[end:]), decode(self._tail).split("\n")[1:-1], self._dialect):
                warn(f"the last line, {line}, is cut short and is left out", "incomplete")
            else:
                self._add(block[end:] + b"\n", line)
        self._flush()

    def _flush(self) -> None:
        for column in self._columns.values():
            column.flush()

    def _add(self, text: bytes, line: int) -> None:
        is_long = len(text) > _ONE_BY_ONE_BYTES
        if is_long and (parsed := self._parse(text)) and self._add_parsed(parsed, line):
            return
        middle = text.find(b"\n", len(text) // 2, -1) + 1 or text.rfind(b"\n", 0, -1) + 1
        if is_long and middle:
            self._add(text[:middle], line)
            self._add(text[middle:], line + count_lines(text[:middle]))
        else:
            for number, one in enumerate(text.split(b"\n"), line):
                self._add_line(decode(one), number)

    def _parse(self, text: bytes) -> Parsed | None:
        """All lines by the pattern of the first. It changes nothing, so it may run ahead."""
        if not text.endswith(b"\n"):
            return None
        start = len(text[:_TAIL_BYTES]) - len(text[:_TAIL_BYTES].lstrip(b"\r\n"))
        first = decode(text[start : text.find(b"\n", start)])
        found, kinds = self._dialect.kinds(first), self.kinds
        own = kinds.ljust(len(found), TEXT if self._open_ended else EMPTY)
        pattern = "".join(TEXT if o == TEXT else f for f, o in zip(found, own, strict=False))
        fits = all(kind in (wanted, EMPTY) for kind, wanted in zip(pattern, own, strict=False))
        if not fits or self._fault_of(found) or self._dialect.is_comment(first):
            return None
        if own[0] == TEXT and re.search(rb"\n[ \t]*[#%;]", text):
            return None
        if self._dialect.delimiter != "," and self._dialect.ungrouped(first) != first:
            text = self._dialect.ungrouped(decode(text)).encode()
        if self._open_ended and len(found) >= len(kinds):
            pattern = pattern[: len(kinds)] + ANY_MORE
        if pattern.count(STAMP) == 1:
            index = pattern.index(STAMP)
            day = self._clocks[index].first_day(self._dialect.split(first)[index])
            iso = pattern.replace(STAMP, ISO_STAMP)
            if day is not None and (parsed := parse_bulk(text, self._dialect, iso, day)):
                return parsed
        return parse_bulk(text, self._dialect, pattern)

    def _add_parsed(self, parsed: Parsed, line: int) -> bool:
        try:
            values = {
                index: self._clocks[index].seconds(cells) if cells.dtype.kind == "S" else cells
                for index, cells in parsed.columns.items()
            }
        except ValueError:
            return False
        self._add_rows(values, len(next(iter(values.values()))), line)
        return True

    def _fault_of(self, kinds: str) -> str | None:
        """Why a line is no row at all."""
        width, count = len(self.kinds), len(kinds.rstrip(EMPTY))
        too_few = self._dialect.delimiter is None and count < width
        if too_few or (count > width and not self._open_ended):
            return f"expected {width} cells, got {count}"
        own = [kind for kind, wanted in zip(kinds, self.kinds, strict=False) if wanted != TEXT]
        if own[:1] == [TEXT] or not {NUMBER, STAMP} & set(own):
            return "expected a number"
        return None

    def _add_line(self, text: str, line: int) -> None:
        cells, kinds = self._dialect.split(text), self._dialect.kinds(text)
        if not kinds.strip(EMPTY) or self._dialect.is_comment(text):
            self._faults.note_comment(line, text)
        elif fault := self._fault_of(kinds):
            if fault == "expected a number":
                index = min(next(iter(self._columns)), len(cells) - 1)
                fault = f"column {index + 1}: {fault}, got {cells[index][:40]!r}"
            elif self._has_thousands(text, kinds):
                raise RecordingError(
                    f"line {line}: {fault}, as if numbers had commas between their thousands; "
                    "commas also separate the fields, so export the file without the former"
                )
            self._faults.note_foreign(line, fault, kinds, text, len(self.kinds))
        else:
            if (stamps := self._dialect.stamps) and kinds[stamps.last :].startswith(STAMP):
                cells[stamps.last] = self._dialect.stamp_in(cells, stamps)
            self._settle_foreign(line)
            filled = [i for i in self._columns if kinds[i : i + 1] not in ("", EMPTY)]
            for index in filled:
                if (
                    kinds[index] == TEXT
                    and index in self._empty
                    and not self._columns[index].appended
                ):
                    self._drop(index)  # the first remark in a column for them
            values = {i: self._value(cells[i], line, i) for i in filled if i in self._columns}
            self._add_rows(values, 1, line)

    def _has_thousands(self, text: str, kinds: str) -> bool:
        """Whether the line would be a row, if some of its commas lay within numbers."""
        dialect = self._dialect
        return (
            dialect.delimiter == ","
            and kinds != dialect.kinds(dialect.ungrouped(text)) == self.kinds
        )

    def _value(self, cell: str, line: int, index: int) -> NDArray[np.float64]:
        if index not in self._clocks:
            return np.array([self._faults.number(cell, self._dialect, line, index)])
        try:
            return self._clocks[index].seconds(np.array([cell.encode()]))
        except ValueError:  # also a date such as 2024-13-45
            place = f"line {line}, column {index + 1}"
            self._faults.bad_cells(f"{place}: expected a time stamp, got {cell[:40]!r}", 1)
            return np.array([np.nan])

    def _add_rows(self, values: Mapping[int, NDArray[np.float64]], rows: int, line: int) -> None:
        self._settle_foreign(line)
        for index, column in [] if self._faults.has_ended else list(self._columns.items()):
            first, count = self._empty.pop(index, (line, 0))
            if index not in values:
                self._empty[index] = first, count + rows
                continue
            if count and index not in self._sparse:
                if count >= _LATE and not column.appended and not self._faults.omit:
                    self.late.append(index)
                    self._drop(index)
                    continue
                place = f"line {first}, column {index + 1}"
                self._faults.bad_cells(f"{place}: the cell is empty", count)
                column.append(np.full(count, np.nan))
            column.append(values[index])
            if index in self._clocks and math.isfinite(values[index][-1]):
                self._clocks[index].accept(values[index])

    def _drop(self, index: int) -> None:
        self.kinds = self.kinds[:index] + TEXT + self.kinds[index + 1 :]
        del self._columns[index]

    def _settle_foreign(self, line: int) -> None:
        if count := self._faults.settle_foreign(line, len(self._columns)):
            for index in self._columns.keys() - self._empty.keys():
                self._columns[index].append(np.full(count, np.nan))
