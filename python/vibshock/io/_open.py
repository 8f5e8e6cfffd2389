"""Opening one file, or several joined in time."""

import math
import operator
import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import TypeAlias

from vibshock._base.errors import RecordingError
from vibshock._base.progress import opened_in_turn
from vibshock._base.read_options import SEPARATOR_NAMES, ReadOptions
from vibshock.io._guard import FileGuard, GuardedTable
from vibshock.io._limits import check_channel_count
from vibshock.io._names import unique_name
from vibshock.io._recording import Recording
from vibshock.io._table import Column, Contents, Table
from vibshock.io._warnings import each_kind_once

FilePath: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = FilePath | Sequence[FilePath]


def open(
    path: FilePath | Sequence[FilePath],
    *,
    sample_rate: float | None = None,
    time_column: str | int | None = None,
    decimal: str | None = None,
    nan_policy: str = "raise",
    dtype: str | None = None,
    channel_count: int | None = None,
    offset: int = 0,
    separator: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    unit_row: int | None = None,
    first_row: int | None = None,
    time_unit: str | None = None,
    time_format: str | None = None,
    wrapped: bool | None = None,
    sheet: str | int | None = None,
    split_by: str | int | None = None,
) -> Recording:
    """Open a recording, whose format is told from its content.

    Args:
        path: A file, or a list of files that follow each other in time.
        sample_rate: In Hz; overrides the rate that the file gives.
        time_column: The name, or number from 1, of the column that holds time; 0 for none.
        decimal: The decimal mark of a text file, "." or ",", where the text leaves it open.
        nan_policy: "raise" refuses a text file with a bad cell; "omit" reads the cell as NaN.
        dtype: Reads the file as raw interleaved samples of this type, such as "float32",
            ">i2" or "int24"; little-endian unless it starts with ">".
        channel_count: The number of channels in a raw file; 1 by default.
        offset: The number of bytes before the first sample of a raw file.
        separator: What separates the fields of a text file: one character, "tab", or "space" for
            runs of blanks.
        encoding: That of a text file, such as "cp1251" or "shift_jis".
        header_row: The line or row with the names, from 1; 0 for none.
        unit_row: The line or row with the units, from 1; 0 for none.
        first_row: The line or row where the samples begin, from 1.
        time_unit: That of the numbers in the time column, such as "ms"; overrides the file's.
        time_format: The form of the time stamps in a text file or workbook, in the codes of
            strptime, such as "%H%M%S%f".
        wrapped: Whether the lines hold one signal, with several values to a line.
        sheet: The name, or number from 1, of a workbook's sheet.
        split_by: The name, or number from 1, of a column of text whose labels tell the rows of
            several sensors apart; 0 for none.

    Returns:
        The `Recording`, which reads samples when asked. Close it, or use it in a `with` statement.

    Raises:
        RecordingError: The content cannot be read as a recording.
        OSError: The file is missing, a folder or not readable.

    Example:
        >>> np.savez("drill.npz", x=np.arange(8.0) % 3, fs=4)
        >>> with vs.open("drill.npz") as recording:
        ...     recording.channels[0].sample_rate, recording.read("x").shape
        (4.0, (8, 1))
    """
    options = ReadOptions(
        sample_rate=sample_rate,
        time_column=time_column,
        decimal=decimal,
        nan_policy=nan_policy,
        dtype=dtype,
        channel_count=channel_count,
        offset=offset,
        separator=separator,
        encoding=encoding,
        header_row=header_row,
        unit_row=unit_row,
        first_row=first_row,
        time_unit=time_unit,
        time_format=time_format,
        wrapped=wrapped,
        sheet=sheet,
        split_by=split_by,
    )
    return open_recording(path, options)


def open_recording(path: Paths, options: ReadOptions) -> Recording:
    options = checked_options(options)
    paths = path if isinstance(path, Sequence) and not isinstance(path, str | bytes) else [path]
    names = [os.fsdecode(one) for one in paths]
    if not names:
        raise ValueError("expected at least one file, got an empty list")
    with ExitStack() as resources:
        parts = [_read_file(name, options, resources) for name in opened_in_turn(names)]
        contents = parts[0]
        if len(parts) > 1:
            from vibshock.io._join import join

            contents = join(names, parts)
            named = zip(names, parts, strict=True)
            contents.left_out = [f"{name}: {one}" for name, part in named for one in part.left_out]
        return Recording(" + ".join(names), contents, resources.pop_all())


def checked_options(options: ReadOptions) -> ReadOptions:
    """With plain Python numbers. Refuses what would be wrong for any file."""
    rate, count = options.sample_rate, options.channel_count
    options = options._replace(
        sample_rate=None if rate is None else float(rate),
        channel_count=None if count is None else operator.index(count),
        offset=operator.index(options.offset),
    )
    if options.sample_rate is not None and not 0 < options.sample_rate < math.inf:
        raise ValueError(f"sample_rate must be positive and finite, got {options.sample_rate}")
    if options.nan_policy not in ("raise", "omit"):
        raise ValueError(f'nan_policy must be "raise" or "omit", got {options.nan_policy!r}')
    if options.decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", got {options.decimal!r}')
    if options.dtype is not None:
        from vibshock.io.formats.raw import check_layout

        check_layout(options)
    elif options.channel_count is not None or options.offset:
        raise ValueError("channel_count and offset describe raw binary: give dtype (--dtype) too")
    return _with_checked_layout(options)


def _with_checked_layout(options: ReadOptions) -> ReadOptions:
    for name, least in (("header_row", 0), ("unit_row", 0), ("first_row", 1)):
        if (row := getattr(options, name)) is None:
            continue
        if operator.index(row) < least:
            raise ValueError(f"{name} must be {least} or more, got {row}")
        if not least and row >= (options.first_row or math.inf):
            raise ValueError(f"{name} must lie above first_row, got {row} and {options.first_row}")
    separator = SEPARATOR_NAMES.get(options.separator or "", options.separator)
    if separator is not None and not re.fullmatch(r'[^\w\r\n"+.-]', separator):
        raise ValueError(
            'separator must be "tab", "space" or one character that is no part of a number, '
            f"got {separator!r}"
        )
    if options.encoding is not None:
        try:
            "".encode(options.encoding)
        except (LookupError, UnicodeError):
            raise ValueError(
                f'encoding must be one such as "utf-8" or "cp1252", got {options.encoding!r}'
            ) from None
    if options.time_unit is not None:
        from vibshock.io.meaning.metadata.vocabulary import seconds_per

        if seconds_per(options.time_unit) is None:
            raise ValueError(
                f"time_unit must be s, ms, us, ns, ps, min, h or d, got {options.time_unit!r}"
            )
    if options.time_format is not None:
        from vibshock.io.formats.delimited.text.stamps import format_pattern

        format_pattern(options.time_format)
    return options._replace(separator=separator)


def _read_file(name: str, options: ReadOptions, resources: ExitStack) -> Contents:
    from vibshock.io._detect import find_reader

    guard = FileGuard(name)
    resources.callback(guard.close)
    with each_kind_once(name), guard.explaining_errors():
        contents = find_reader(guard.path, options)(guard.path, options, resources)
        tables = [table for table in contents.tables if _has_samples(table)]
        if not tables:
            raise RecordingError("the file holds no samples")
        check_channel_count(sum(len(table.columns) for table in tables))
    taken: set[str] = set()

    def guarded(table: Table) -> Table:
        return GuardedTable(table, [_settle(one, options, taken) for one in table.columns], guard)

    return replace(
        contents, tables=[*map(guarded, tables)], logical=[*map(guarded, contents.logical)]
    )


def _has_samples(table: Table) -> bool:
    return bool(table.columns) and table.columns[0].channel.samples > 0


def _settle(column: Column, options: ReadOptions, taken: set[str]) -> Column:
    """Give a column the stated rate and a name that is not yet taken."""
    channel = column.channel
    channel = replace(
        channel,
        name=unique_name(channel.name, taken),
        name_origin=channel.name_origin or ("" if channel.name else "position in the file"),
        unit_origin=channel.unit_origin or ("" if channel.unit else "not stated"),
    )
    if options.sample_rate is not None:
        channel = replace(
            channel,
            sample_rate=options.sample_rate,
            sample_rate_origin="given",
            sample_rate_assumption=None,
        )
    elif channel.sample_rate is None or not 0 < channel.sample_rate < math.inf:
        origin = channel.sample_rate_origin if channel.sample_rate is None else ""
        channel = replace(channel, sample_rate=None, sample_rate_origin=origin or "not stated")
    return replace(column, channel=channel)
