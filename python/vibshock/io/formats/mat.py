"""MATLAB files up to version 7, which SciPy loads whole. Version 7.3 is HDF5."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from vibshock._base.errors import require
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.mat_check import check_tags
from vibshock.io.meaning.catalog import Catalog
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.facts import Place


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    matlab = require("scipy.io.matlab", extra="io", purpose="Reading MAT files")
    with path.open("rb") as file:
        version = "MAT v5" if matlab.matfile_version(file)[0] else "MAT v4"
        if version == "MAT v5":
            check_tags(file)
        variables = matlab.loadmat(file)
    catalog = Catalog(path.name, ".")
    for name, value in variables.items():
        if not name.startswith("__"):
            _add(catalog, (name,), value)
    return contents_of(version, catalog, options)


def _add(catalog: Catalog, place: Place, value: Any) -> None:
    if type(value).__name__ in ("MatlabObject", "MatlabOpaque"):
        catalog.leave_out(place, "is a MATLAB object; save its data as an array")
    elif type(value) is not np.ndarray:  # sparse matrices and function handles
        return
    elif value.dtype.hasobject:  # cells and structures
        for number, element in enumerate(value.ravel(order="F"), 1):
            inner = place if value.size == 1 else (*place, str(number))
            for name in value.dtype.names or ():
                _add(catalog, (*inner, name), element[name])
            if not value.dtype.names:
                _add(catalog, inner, element)
    else:
        catalog.add_array(place, value)
