"""LabVIEW measurement text (LVM). Its segments are joined in time."""

import re
from contextlib import ExitStack, closing
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path

from vibshock._base.errors import RecordingError, collected
from vibshock._base.read_options import ReadOptions
from vibshock.io._limits import check_channel_count
from vibshock.io._table import Channel, Contents, revise_channels
from vibshock.io.formats.delimited.rows.faults import Faults
from vibshock.io.formats.delimited.rows.parser import RowParser
from vibshock.io.formats.delimited.rows.spool import Spool, SpooledColumn
from vibshock.io.formats.delimited.text.cells import NUMBER, Dialect
from vibshock.io.formats.delimited.text.encodings import decode
from vibshock.io.formats.delimited.text.lines import blocks_of, cleaned
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.facts import rate_of_step
from vibshock.io.meaning.metadata.vocabulary import seconds_per
from vibshock.io.meaning.roles import is_setting
from vibshock.io.meaning.time.time_axis import TimeAxis

_SEGMENT_START = re.compile(
    rb"\n(?=Channels[,\t]|Notes[,\t]|Test_|UUT_|X_Value[,\t]|\*\*\*Start_Special)"
)
_END = "***End_of_Header***"
_FEW_DIGITS = 8
_COARSE = 0.0099
_MOST_HEADER_LINES = 100_000

Header = dict[str, list[str]]


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    with closing(blocks_of(path, options.encoding)) as blocks:
        file = _File(resources.enter_context(Spool()), options)
        for block in blocks:
            file.add(cleaned(block))
        file.end_segment()
    if "X_Value" not in file.first:
        raise RecordingError("expected a header that ends in a line of names, such as X_Value")
    contents = contents_of("LVM", _catalog(file.first, file.columns, options.time_unit), options)
    revise_channels(contents, lambda channel: _with_assumption(channel, file.first, file.columns))
    contents.detected = {"decimal": file.decimal or "."}
    contents.left_out += file.left_out
    return contents


class _File:
    """Alternates between header lines and the rows of a segment."""

    def __init__(self, spool: Spool, options: ReadOptions) -> None:
        self.first: Header = {}
        self.columns: dict[int, SpooledColumn] = {}
        self.decimal = options.decimal
        self.left_out: list[str] = []
        self._spool = spool
        self._faults = Faults(omit=options.nan_policy == "omit")
        self._header: Header = {}
        self._parser: RowParser | None = None
        self._delimiter = options.separator or ""
        self._line = 1
        self._awaits_names = False

    def add(self, block: bytes) -> None:
        if not self._delimiter:
            self._delimiter = (
                "," if re.search(rb"(?m)^(Separator|Writer_Version),", block) else "\t"
            )
        marked, at = b"\n" + block, 0  # so that the first line has a line end before it too
        while at < len(block):
            if self._parser is None:
                end = block.find(b"\n", at) + 1 or len(block)
                if not self._add_header_line(decode(block[at:end])):
                    continue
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
            self._faults.finish()
            self.left_out += self._faults.left_out
            self._faults = Faults(omit=self._faults.omit)
        self._parser = None

    def _add_header_line(self, line: str) -> bool:
        """False if it is a row, which is yet to be added."""
        cells = [cell.strip() for cell in line.split(self._delimiter)]
        key, header = cells[0], self._header
        is_row = len(cells) > 1 and bool(re.fullmatch(r"[-+.,\dEe]*\d", key or cells[1]))
        if key == "***End_Special***" and self.first and "Channels" not in header:
            self._begin_rows()
        elif key == "X_Value" or (self._awaits_names and any(cells) and not key.startswith("***")):
            # Other programs word the heading of time otherwise, or write no names at all.
            names = [""] * len(line.rstrip().rstrip(self._delimiter).split(self._delimiter))
            names = names if is_row else cells
            step = 2 if _entry(self.first | header, "X_Columns", 1) == "Multi" else len(names)
            if key != "X_Value":
                names[:-1:step] = ["X_Value"] * len(names[:-1:step])
            header["X_Value"] = self.first.get("X_Value", names) if is_row else names
            self._begin_rows()
            return not is_row
        elif is_row:
            raise RecordingError(f"line {self._line}: expected {_END} above the data")
        elif len(header) < _MOST_HEADER_LINES and any(cells):
            header[key] = cells
            self._awaits_names = key == _END and "Channels" in header
        return True

    def _begin_rows(self) -> None:
        header, self._header, self._awaits_names = self.first | self._header, {}, False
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
        for key in ("X_Value", "Y_Unit_Label", "X_Unit_Label", "Delta_X"):
            if any(_entry(header, key, i) != _entry(self.first, key, i) for i in self.columns):
                raise RecordingError(
                    f"the segment at line {self._line} differs from the first in its {key}, so "
                    "they are not one recording: split the file there"
                )
        counts = [_entry(header, "Samples", index) for index in range(width)]
        most = max(counts, key=lambda count: (len(count), count), default="")
        shorter = {i for i, count in enumerate(counts) if count != most or names[i] == "X_Value"}
        # Version 1 does not state its mark, but writes Delta_X with it.
        marks = _entry(header, "Decimal_Separator", 1) or _entry(header, "Delta_X", 1)
        self.decimal = self.decimal or ("," if "," in marks and self._delimiter != "," else ".")
        self._parser = RowParser(
            Dialect(self._delimiter, self.decimal),
            NUMBER * width,
            dict(self.columns),
            self._faults,
            sparse=shorter if len(set(counts) - {""}) > 1 else {0},
            open_ended=True,
        )


def _entry(header: Header, key: str, index: int) -> str:
    return "".join(header.get(key, ())[index : index + 1])


def _catalog(header: Header, columns: dict[int, SpooledColumn], time_unit: str | None) -> Catalog:
    """Each time column makes a group, which has no name, with the channels that follow it."""
    catalog = Catalog()
    longest = max(column.samples for column in columns.values())
    time, timed_rate = Variable((), (columns[0], 0)), cache(_timed_rate)

    def x_unit(index: int) -> str:
        unit = time_unit or _entry(header, "X_Unit_Label", index)
        return unit if seconds_per(unit) else "s"

    for index, column in columns.items():
        name = header["X_Value"][index]
        if name == "X_Value":
            time = Variable(
                (f"\n{index}", name), (column, 0), is_clock=True, unit=(x_unit(index + 1), "LVM")
            )
            catalog.shown_as[time.group] = ()
            catalog.add_variable(time)
            continue
        place = (*time.group, f"\n{index}", name)  # two channels may have one name
        variable = Variable(place, (column, 0), origin="header", has_plain_name=True)
        catalog.shown_as[variable.group] = ()
        if unit := _entry(header, "Y_Unit_Label", index):
            variable.unit = unit, "Y_Unit_Label"
        is_over_time = _entry(header, "X_Dimension", index) in ("Time", "")
        if column.samples and (is_setting(column.samples, longest) or not is_over_time):
            catalog.leave_out(variable, "is a few values, or not over time")
        elif column.samples:
            catalog.variables.append(variable)
            step = _step(header, index)
            timed = timed_rate(time) if time.samples == column.samples else None
            size = Decimal(repr(seconds_per(x_unit(index))))
            if step and (rate := _stated_rate(step[0] * size, step[1], timed)):
                catalog.add_fact(variable.place, "Delta_X", f"{rate!r} Hz")
    return catalog


def _step(header: Header, index: int) -> tuple[Decimal, float] | None:
    """Delta_X and its relative precision: LabVIEW often rounds it to six decimals."""
    text = _entry(header, "Delta_X", index).replace(",", ".")
    if not re.fullmatch(r"\d*\.?\d{1,30}(?:[eE][+-]?\d{1,2})?", text) or not Decimal(text):
        return None
    return Decimal(text), 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent) / float(text)


def _stated_rate(seconds: Decimal, precision: float, timed: float | None) -> float | None:
    """None where the time column agrees with a rounded step, and so is the more precise."""
    if timed and precision > 1e-5 and abs(timed * float(seconds) - 1) <= precision:
        return None
    # A step such as 0.000128 gives a rate with few digits as it stands, and so is exact.
    if len((1 / seconds).normalize().as_tuple().digits) <= _FEW_DIGITS:
        return float(1 / seconds)
    return rate_of_step(float(seconds), min(precision, 0.01))


def _with_assumption(
    channel: Channel, header: Header, columns: dict[int, SpooledColumn]
) -> Channel:
    """Without a time column, nothing tells what a coarsely rounded step stands for."""
    step = _step(header, header["X_Value"].index(channel.name)) if channel.name else None
    if step is None or step[1] < _COARSE or columns[0].samples or channel.sample_rate_assumption:
        return channel
    unit = _entry(header, "X_Unit_Label", 1) or "s"
    assumption = (
        f"Delta_X is given only as {step[0]} {unit}, so the rate of {channel.sample_rate:.9g} Hz "
        f"is assumed and may be {100 * step[1]:.1f} % off"
    )
    return replace(channel, sample_rate_assumption=assumption)


def _timed_rate(time: Variable) -> float | None:
    with collected():  # they are given where the time column is compared
        return TimeAxis.measure(time.blocks, name="", unit=time.unit[0]).sample_rate
