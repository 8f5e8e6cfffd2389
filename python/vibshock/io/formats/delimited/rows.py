"""Turns the lines of a table into columns, and accounts for every line that is not plain."""

import math
import re
from collections.abc import Container, Mapping

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError, warn
from vibshock.io.formats.delimited.bulk import parse_bulk
from vibshock.io.formats.delimited.cells import EMPTY, NUMBER, STAMP, TEXT, Dialect
from vibshock.io.formats.delimited.clock import Clock
from vibshock.io.formats.delimited.lines import count_lines, decode
from vibshock.io.formats.delimited.spool import SpooledColumn

_ONE_BY_ONE_BYTES = 512


class RowParser:
    """Lines go to a bulk parser, and a stretch that it refuses is halved until the cause is alone.

    Empty cells and foreign lines are faults only if data follow them. Otherwise they are the end
    of a shorter column, or a footer.
    """

    def __init__(
        self,
        dialect: Dialect,
        kinds: str,
        columns: Mapping[int, SpooledColumn],
        *,
        omit: bool,
        sparse: Container[int] = (),
        open_ended: bool = False,
    ) -> None:
        """In `sparse` columns an empty cell is no sample. `open_ended` rows may have more cells."""
        self._dialect, self._kinds, self._columns = dialect, kinds, columns
        self._omit, self._sparse, self._open_ended = omit, sparse, open_ended
        self._clocks = {index: Clock() for index in columns if kinds[index] == STAMP}
        self._empty: dict[int, tuple[int, int]] = {}  # by column: first line, and how many
        self._foreign: tuple[int, str, int] | None = None  # first line, its fault, and how many
        self._footer_has_data = False
        self._faults: tuple[str, int] | None = None
        self._tail = b""

    def add(self, block: bytes, line: int) -> None:
        """`line` is the number of the block's first line, from 1."""
        end = block.rfind(b"\n") + 1
        self._add(block[:end], line)
        self._tail = block[max(end - 2000, 0) : end] or self._tail
        if end < len(block):
            self._add_unended(block[end:], line + block.count(b"\n"))
        for column in self._columns.values():
            column.flush()

    def finish(self) -> None:
        for column in self._columns.values():
            column.flush()
        if self._foreign and self._footer_has_data:
            line, fault, count = self._foreign
            warn(f"the last {count} line(s), from line {line}, are left out: {fault}")
        if self._faults:
            first, cells = self._faults
            warn(f"{cells} bad or empty cell(s) are left out; the first is at {first}")

    def _add(self, text: bytes, line: int) -> None:
        if len(text) > _ONE_BY_ONE_BYTES and self._add_bulk(text, line):
            return
        middle = text.find(b"\n", len(text) // 2, -1) + 1 or text.rfind(b"\n", 0, -1) + 1
        if len(text) > _ONE_BY_ONE_BYTES and middle:
            self._add(text[:middle], line)
            self._add(text[middle:], line + count_lines(text[:middle]))
        else:
            for number, one in enumerate(text.split(b"\n"), line):
                self._add_line(decode(one), number)

    def _add_bulk(self, text: bytes, line: int) -> bool:
        first = decode(text[: text.find(b"\n")])
        found = self._dialect.kinds(first)
        own = self._kinds.ljust(len(found), TEXT if self._open_ended else EMPTY)
        pattern = "".join(TEXT if o == TEXT else f for f, o in zip(found, own, strict=False))
        fits = all(kind in (wanted, EMPTY) for kind, wanted in zip(pattern, own, strict=False))
        if not fits or self._fault_of(found) or self._dialect.is_comment(first):
            return False
        if own[0] == TEXT and re.search(rb"(?m)^[ \t]*[#%;]", text):
            return False
        if self._dialect.delimiter != "," and self._dialect.ungrouped(first) != first:
            text = self._dialect.ungrouped(decode(text)).encode()
        try:
            values = parse_bulk(text, self._dialect, pattern)
            values |= {
                i: clock.seconds(values[i]) for i, clock in self._clocks.items() if i in values
            }
        except ValueError:
            return False
        self._add_rows(values, len(next(iter(values.values()))), line)
        return True

    def _fault_of(self, kinds: str) -> str | None:
        """Why a line is no row at all."""
        width, count = len(self._kinds), len(kinds.rstrip(EMPTY))
        too_few = self._dialect.delimiter is None and count < width
        if too_few or (count > width and not self._open_ended):
            return f"expected {width} cells, got {count}"
        own = [kinds[index] for index in self._columns if index < len(kinds)]
        if own[:1] == [TEXT] or not {NUMBER, STAMP} & set(own):
            return "expected a number"
        return None

    def _add_line(self, text: str, line: int) -> None:
        cells = self._dialect.split(text)
        kinds = "".join(map(self._dialect.kind, cells))
        if not kinds.strip(EMPTY) or self._dialect.is_comment(text):
            return
        if fault := self._fault_of(kinds):
            if fault == "expected a number":
                index = min(next(iter(self._columns)), len(cells) - 1)
                fault = f"column {index + 1}: {fault}, got {cells[index][:40]!r}"
            first, fault, count = self._foreign or (line, fault, 0)
            self._foreign = first, fault, count + 1
            self._footer_has_data |= kinds.count(NUMBER) >= max(len(self._columns) - 1, 1)
            return
        self._settle_foreign()
        values = {
            index: self._value(cells[index], kinds[index], line, index)
            for index in self._columns
            if kinds[index : index + 1] not in ("", EMPTY)
        }
        self._add_rows(values, 1, line)

    def _value(self, cell: str, kind: str, line: int, index: int) -> NDArray[np.float64]:
        try:
            if kind == self._kinds[index] == STAMP:
                return self._clocks[index].seconds(np.array([cell.encode()]))
            if kind == self._kinds[index] and math.isfinite(
                number := float(self._dialect.ungrouped(cell).replace(",", "."))
            ):
                return np.array([number])
        except ValueError:
            pass  # a date such as 2024-13-45
        wanted = "a time stamp" if self._kinds[index] == STAMP else "a finite number"
        self._fault(f"line {line}, column {index + 1}: expected {wanted}, got {cell[:40]!r}", 1)
        return np.array([np.nan])

    def _add_rows(self, values: Mapping[int, NDArray[np.float64]], rows: int, line: int) -> None:
        self._settle_foreign()
        for index, column in self._columns.items():
            first, count = self._empty.pop(index, (line, 0))
            if index not in values:
                self._empty[index] = first, count + rows
                continue
            if count and index not in self._sparse:
                self._fault(f"line {first}, column {index + 1}: the cell is empty", count)
                column.append(np.full(count, np.nan))
            column.append(values[index])
            if index in self._clocks and math.isfinite(values[index][-1]):
                self._clocks[index].accept(values[index])

    def _settle_foreign(self) -> None:
        """Data follow, so the foreign lines were no footer."""
        if self._foreign:
            line, fault, count = self._foreign
            self._foreign, self._footer_has_data = None, False
            self._fault(f"line {line}, {fault}", count * len(self._columns))
            for index in self._columns.keys() - self._empty.keys():
                self._columns[index].append(np.full(count, np.nan))

    def _fault(self, message: str, cells: int) -> None:
        if not self._omit:
            raise RecordingError(f'{message}; --nan-policy omit (nan_policy="omit") leaves it out')
        first, count = self._faults or (message, 0)
        self._faults = first, count + cells

    def _add_unended(self, text: bytes, line: int) -> None:
        """Many whole files lack the last line end, so only a line that looks short is cut."""
        before = [self._dialect.split(decode(one)) for one in self._tail.split(b"\n")[1:-1]]
        cells = self._dialect.split(decode(text))
        is_row = self._dialect.kind(cells[0] if cells else "") in (NUMBER, STAMP) or text == b"-"
        if is_row and before and before[-1] and _looks_cut(cells, before, self._dialect):
            warn(f"the last line, {line}, is cut short and is left out")
        else:
            self._add(text + b"\n", line)


def _looks_cut(cells: list[str], before: list[list[str]], dialect: Dialect) -> bool:
    """It has too few cells, a last one that is no value, or fewer digits than all above it."""
    above = before[-1]
    if len(cells) != len(above):
        return len(cells) < len(above) and any(above[len(cells) :])
    if dialect.kind(cells[-1]) != dialect.kind(above[-1]):
        return dialect.kind(above[-1]) != TEXT
    lengths = {len(row[-1].partition(dialect.decimal)[2]) for row in before if row}
    own = len(cells[-1].partition(dialect.decimal)[2])
    is_fixed = len(lengths) == 1 and len(before) >= 5
    return dialect.kind(cells[-1]) == NUMBER and own < min(lengths) - (0 if is_fixed else 4)
