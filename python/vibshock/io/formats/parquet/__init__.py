"""Parquet: what its columns are, by their types and metadata."""

import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from threading import Lock

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Chunk, Contents
from vibshock.io.formats.parquet.samples import ParquetTable, library
from vibshock.io.formats.windowed import WindowedTable
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import LOGICAL, Catalog, Variable
from vibshock.io.meaning.metadata.facts import Place
from vibshock.io.meaning.metadata.labels import is_time_name
from vibshock.io.meaning.metadata.statements import json_object, range_indexes
from vibshock.io.meaning.time.axes import likely_axes
from vibshock.io.meaning.time.split_clock import join_split_clock

_UNNAMED_INDEX = re.compile(r"__(index_level_\d+|null_dask_index)__")
_FRACTION = re.compile(rb"\s*[-+]?\d*[.,]\d+([eE][-+]?\d+)?\s*")


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    types = library("pyarrow").types
    table = ParquetTable(path)
    catalog = Catalog()
    metadata = dict(table.schema.metadata or {})
    pandas = json_object(metadata.pop(b"pandas", b""))
    if b"PANDAS_ATTRS" not in metadata:
        catalog.add_entries((), pandas.get("attributes") or {})
    _add_metadata(catalog, (), metadata)
    unnamed: list[Variable] = []  # these come last, so that they take no column's number
    numbers_as_text = cache(partial(_numbers_as_text, path))
    for index, field in enumerate(table.schema):
        place, kind = (field.name,), field.type
        _add_metadata(catalog, place, field.metadata)
        is_clock = types.is_timestamp(kind) or types.is_duration(kind) or types.is_time(kind)
        if types.is_string(kind) or types.is_large_string(kind):
            named = is_time_name(field.name) or field.name == options.time_column
            is_clock = named and table.holds_time_stamps(index)
        is_number = types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind)
        if is_clock or is_number:
            is_unnamed = bool(_UNNAMED_INDEX.fullmatch(field.name))
            variable = Variable(("index",) if is_unnamed else place, (table, index), is_clock)
            variable.is_axis = is_unnamed or field.name in pandas.get("index_columns", ())
            variable.dtype = np.dtype(str(kind)) if types.is_integer(kind) else None
            (unnamed.append if is_unnamed and not is_clock else catalog.add_variable)(variable)
        elif types.is_boolean(kind):
            catalog.pass_over(Variable(place, (table, index)), LOGICAL)
        elif types.is_nested(kind):
            catalog.leave_out(place, "is a nested column")
        elif field.name in numbers_as_text():
            catalog.leave_out(place, "holds numbers as text; convert it to a numeric type")
        else:
            catalog.has_text_column = True
            catalog.pass_over(place, f"has the type {kind}")
    for name, steps in range_indexes(pandas, table.rows):
        source = WindowedTable(1, len(steps), partial(_steps, steps), Lock())
        unnamed.append(Variable((name,), (source, 0), is_axis=True))
    catalog.variables += filter(lambda variable: variable.samples, unnamed)
    is_open = (options.time_column, options.time_unit) == (None, None)
    is_joined = is_open and join_split_clock(catalog)
    contents = contents_of("Parquet", catalog, options)
    if is_joined:  # which no option names
        contents.detected.clear()
    names = {column.channel.name for one in contents.tables for column in one.columns}
    signals = [variable for variable in catalog.variables if catalog.name_of(variable) in names]
    for variable in likely_axes(catalog, signals) if is_open else ():
        warn(
            f"column {variable.label!r} only rises, and is read as a signal; if it is time, give "
            "--time-column, and else --channel picks the signals"
        )
    return contents


def _steps(steps: range, columns: Sequence[int], start: int, stop: int) -> Chunk:
    return [steps.start + steps.step * np.arange(start, stop)]


def _numbers_as_text(path: Path) -> set[str]:
    """The columns whose least and greatest text in the first rows are fractions."""
    footer = library("pyarrow.parquet").read_metadata(path)
    groups = map(footer.row_group, range(min(footer.num_row_groups, 1)))
    parts = (group.column(number) for group in groups for number in range(group.num_columns))
    return {
        part.path_in_schema
        for part in parts
        if (noted := part.statistics) is not None
        and noted.logical_type.type == "STRING"
        and noted.has_min_max
        and all(_FRACTION.fullmatch(end) for end in (noted.min_raw, noted.max_raw))
    }


def _add_metadata(catalog: Catalog, scope: Place, metadata: Mapping[bytes, bytes] | None) -> None:
    for key, value in (metadata or {}).items():
        catalog.add_fact(scope, key.decode("latin-1"), value)
