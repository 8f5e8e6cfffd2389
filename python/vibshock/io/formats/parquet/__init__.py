"""Parquet: what its columns are, by their types and metadata."""

import json
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.parquet.samples import ParquetTable, library
from vibshock.io.meaning.catalog import Catalog, Variable
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.facts import Place
from vibshock.io.meaning.labels import is_time_name


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    types = library("pyarrow").types
    table = ParquetTable(path)
    catalog = Catalog(path.name)
    _add_metadata(catalog, (), table.schema.metadata)
    for index, field in enumerate(table.schema):
        _add_metadata(catalog, (field.name,), field.metadata)
        kind = field.type
        is_clock = types.is_timestamp(kind) or types.is_duration(kind) or types.is_time(kind)
        if types.is_string(kind) or types.is_large_string(kind):
            named = is_time_name(field.name) or field.name == options.time_column
            is_clock = named and table.holds_time_stamps(index)
        if is_clock or types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
            # pandas stores an index that has no name under this one.
            name = "index" if field.name.startswith("__index_level_") else field.name
            if is_clock or name == field.name:
                catalog.add_variable(Variable((name,), (table, index), is_clock))
        elif types.is_nested(kind):
            catalog.leave_out((field.name,), "is a nested column")
    return contents_of("Parquet", catalog, options)


def _add_metadata(catalog: Catalog, scope: Place, metadata: Mapping[bytes, bytes] | None) -> None:
    for key, value in (metadata or {}).items():
        entries = json.loads(value) if key == b"PANDAS_ATTRS" else {key.decode("latin-1"): value}
        for name, entry in entries.items():
            if isinstance(entry, bytes | str | int | float):
                catalog.add_fact(scope, name, entry)
