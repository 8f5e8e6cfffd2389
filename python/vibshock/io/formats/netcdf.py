"""Classic netCDF, which SciPy loads whole. netCDF-4 is HDF5."""

from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from vibshock._base.errors import RecordingError, require
from vibshock._base.read_options import ReadOptions
from vibshock.io._arrays import SlicedTable
from vibshock.io._table import Contents
from vibshock.io.meaning.catalog import Catalog, is_fact, variables_of
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.dimensions import add_along, stated_time_axis

# What was never written, where a variable states no _FillValue.
_DEFAULT_FILLS = {"h": -32767, "i": -2147483647, "f": 15 * 2.0**119, "d": 15 * 2.0**119}


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    scipy_io = require("scipy.io", extra="io", purpose="Reading classic netCDF")
    with path.open("rb") as file:
        if file.peek(4)[3] == 5:
            raise RecordingError("CDF-5 files are not read: convert this one to netCDF-4")
        with scipy_io.netcdf_file(file, mmap=False) as dataset:
            variables, attributes = dict(dataset.variables), dict(dataset._attributes)
    catalog = Catalog(path.name)
    for name, value in attributes.items():
        catalog.add_fact((), name, value)
    users = Counter(name for variable in variables.values() for name in variable.dimensions)
    for name, variable in variables.items():
        _add(catalog, name, variable, is_axis=variable.dimensions == (name,) and users[name] > 1)
    return contents_of("netCDF", catalog, options)


def _add(catalog: Catalog, name: str, variable: Any, *, is_axis: bool) -> None:
    place, values = (name,), np.asarray(variable.data)
    default = {"_FillValue": _DEFAULT_FILLS.get(variable.typecode(), np.nan)}
    for key, value in (default | variable._attributes).items():
        catalog.add_fact(place, key, value)
    if values.dtype.kind == "S" and values.ndim and values.size:  # letters along the last axis
        values = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")
    if is_fact(values.shape, values.dtype):
        catalog.add_values(place, values)
        return
    dimensions = [(dimension,) for dimension in variable.dimensions]
    time_axis = stated_time_axis(dimensions, values.shape)
    if layout := catalog.layout(place, values.shape, values.dtype, time_axis=time_axis):
        columns = variables_of(place, layout, SlicedTable(values, layout))
        columns[0].is_axis = is_axis
        add_along(catalog, columns, dimensions, layout.time_axis)
