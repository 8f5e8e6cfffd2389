"""LabVIEW measurement text (LVM). Its segments are joined in time."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._compose import SideBySide
from vibshock.io._limits import check_channel_count
from vibshock.io._table import Channel, Contents, Table
from vibshock.io.formats.delimited.cells import NUMBER, Dialect
from vibshock.io.formats.delimited.lines import blocks_of, decode
from vibshock.io.formats.delimited.rows import RowParser
from vibshock.io.formats.delimited.spool import SpooledColumn, new_spool
from vibshock.io.meaning.catalog import Variable
from vibshock.io.meaning.facts import rate_of_step
from vibshock.io.meaning.roles import is_setting
from vibshock.io.meaning.time_axis import TimeAxis

_SEGMENT_START = re.compile(
    rb"\n(?=Channels[,\t]|Notes[,\t]|Test_|UUT_|X_Value[,\t]|\*\*\*Start_Special)"
)
_MOST_HEADER_LINES = 100_000

Header = dict[str, list[str]]


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    with closing(blocks_of(path)) as blocks:
        file = _File(new_spool(resources), omit=options.nan_policy == "omit")
        for block in blocks:
            file.add(block)
        file.end_segment()
    if "X_Value" not in file.first:
        raise RecordingError("expected a line of names that starts with X_Value, found none")
    return Contents("LVM", list(_tables(file.first, file.columns)))


class _File:
    """Alternates between header lines and the rows of a segment."""

    def __init__(self, spool: Any, *, omit: bool) -> None:
        self.first: Header = {}
        self.columns: dict[int, SpooledColumn] = {}
        self._spool, self._omit = spool, omit
        self._header: Header = {}
        self._parser: RowParser | None = None
        self._delimiter = ""
        self._line = 1

    def add(self, block: bytes) -> None:
        if not self._delimiter:
            self._delimiter = (
                "," if re.search(rb"(?m)^(Separator|Writer_Version),", block) else "\t"
            )
        marked, at = b"\n" + block, 0  # so that the first line has a line end before it too
        while at < len(block):
            if self._parser is None:
                end = block.find(b"\n", at) + 1 or len(block)
                self._add_header_line(decode(block[at:end]))
            else:
                start = _SEGMENT_START.search(marked, at)
                end = start.start() if start else len(block)
                self._parser.add(block[at:end], self._line)
                if start:
                    self.end_segment()
            self._line += block.count(b"\n", at, end)
            at = end

    def end_segment(self) -> None:
        if self._parser is not None:
            self._parser.finish()
        self._parser = None

    def _add_header_line(self, line: str) -> None:
        cells = [cell.strip() for cell in line.split(self._delimiter)]
        key = cells[0]
        if key == "***End_Special***" and self.first and "Channels" not in self._header:
            self._begin_rows()
        elif key == "X_Value":
            self._header["X_Value"] = cells
            self._begin_rows()
        elif len(cells) > 1 and re.fullmatch(r"[-+.,\dEe]*\d", key or cells[1]):
            raise RecordingError(f"line {self._line}: expected the X_Value line above the data")
        elif len(self._header) < _MOST_HEADER_LINES:
            self._header[key] = cells

    def _begin_rows(self) -> None:
        header, self._header = self.first | self._header, {}
        names = header["X_Value"]
        width = len(names) - (
            names[-1] == "Comment" or not _entry(header, "Samples", len(names) - 1)
        )
        if width < 2:
            raise RecordingError(f"line {self._line}: expected channel names after X_Value")
        if not self.first:
            check_channel_count(width // 2)
            self.first = header
            self.columns = {index: SpooledColumn(self._spool) for index in range(width)}
        if width != len(self.columns):
            raise RecordingError(
                f"line {self._line}: expected {len(self.columns)} columns as in the first "
                f"segment, got {width}"
            )
        for key in ("X_Value", "Y_Unit_Label", "Delta_X"):
            if any(_entry(header, key, i) != _entry(self.first, key, i) for i in self.columns):
                raise RecordingError(
                    f"the segment at line {self._line} differs from the first in its {key}, so "
                    "they are not one recording: split the file there"
                )
        counts = [_entry(header, "Samples", index) for index in range(width)]
        most = max(counts, key=lambda count: (len(count), count), default="")
        shorter = {i for i, count in enumerate(counts) if count != most or names[i] == "X_Value"}
        decimal = _entry(header, "Decimal_Separator", 1) == "," and self._delimiter != ","
        self._parser = RowParser(
            Dialect(self._delimiter, "," if decimal else "."),
            NUMBER * width,
            self.columns,
            omit=self._omit,
            sparse=shorter if len(set(counts) - {""}) > 1 else {0},
            open_ended=True,
        )


def _entry(header: Header, key: str, index: int) -> str:
    return "".join(header.get(key, ())[index : index + 1])


def _tables(header: Header, columns: dict[int, SpooledColumn]) -> Iterator[Table]:
    longest = max(column.samples for column in columns.values())
    left_out: list[str] = []
    time, measured = columns[0], None
    for index, column in columns.items():
        name = header["X_Value"][index]
        if name == "X_Value":
            time, measured = column, None
        elif is_setting(column.samples, longest) or _entry(header, "X_Dimension", index) not in (
            "Time",
            "",
        ):
            left_out += [repr(name)] * bool(column.samples)
        else:
            if measured is None and time.samples == column.samples:
                blocks = Variable((), (time, 0)).blocks
                measured = TimeAxis.measure(blocks, name="X_Value", unit="s")
            own = measured if time.samples == column.samples else None
            rate = _rate(_entry(header, "Delta_X", index), own)
            unit = _entry(header, "Y_Unit_Label", index) or None
            channel = Channel(
                name=name,
                samples=column.samples,
                sample_rate=rate.sample_rate,
                unit=unit,
                name_origin="header",
                sample_rate_origin=rate.origin,
                unit_origin="Y_Unit_Label" if unit else "",
            )
            yield SideBySide([(column, 0)], [replace(column.columns[0], channel=channel)])
    if left_out:
        warn(f"left out, as they are a few values or not over time: {', '.join(left_out[:20])}")


def _rate(step: str, measured: TimeAxis | None) -> TimeAxis:
    """LabVIEW often rounds Delta_X to six decimals, and the time column is then more precise."""
    if not re.fullmatch(r"\d*[.,]?\d{1,30}(?:[eE][+-]?\d{1,2})?", step) or not float(
        step.replace(",", ".")
    ):
        return measured or TimeAxis(None, "")
    seconds = Decimal(step.replace(",", "."))
    precision = 0.5 * 10.0 ** int(seconds.as_tuple().exponent) / float(seconds)
    found = measured and measured.sample_rate
    if measured and found and precision > 1e-5 and abs(found * float(seconds) - 1) <= precision:
        return measured
    return TimeAxis(rate_of_step(float(seconds), min(precision, 0.01)), "Delta_X")
