"""Parquet: what its columns are, by their types and metadata."""

import re
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path

import numpy as np

from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.parquet.samples import ParquetTable, library
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.facts import Place
from vibshock.io.meaning.metadata.labels import is_time_name
from vibshock.io.meaning.metadata.statements import json_object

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
    numbers_as_text = cache(partial(_numbers_as_text, path))
    for index, field in enumerate(table.schema):
        place, kind = (field.name,), field.type
        _add_metadata(catalog, place, field.metadata)
        is_clock = types.is_timestamp(kind) or types.is_duration(kind) or types.is_time(kind)
        if types.is_string(kind) or types.is_large_string(kind):
            named = is_time_name(field.name) or field.name == options.time_column
            is_clock = named and table.holds_time_stamps(index)
        is_number = types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind)
        is_unnamed = bool(_UNNAMED_INDEX.fullmatch(field.name))
        if is_clock or (is_number and not is_unnamed):
            variable = Variable(("index",) if is_unnamed else place, (table, index), is_clock)
            variable.is_axis = field.name in pandas.get("index_columns", ())
            variable.dtype = np.dtype(str(kind)) if types.is_integer(kind) else None
            catalog.add_variable(variable)
        elif types.is_nested(kind):
            catalog.leave_out(place, "is a nested column")
        elif not is_number and field.name in numbers_as_text():
            catalog.leave_out(place, "holds numbers as text; convert it to a numeric type")
        else:
            catalog.has_text_column |= not (is_number or types.is_boolean(kind))
            catalog.pass_over(place, "is an index" if is_unnamed else f"has the type {kind}")
    return contents_of("Parquet", catalog, options)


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
