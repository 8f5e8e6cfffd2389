"""MATLAB files up to version 7, which SciPy loads whole. Version 7.3 is HDF5."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from vibshock._base.errors import require
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io._warnings import library_notes
from vibshock.io.formats.mat_check import check_tags
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog
from vibshock.io.meaning.metadata.facts import Place

_FEWEST_ROWS = 16
_LABCHART = {"data", "datastart", "dataend", "titles", "samplerate", "unittext", "unittextmap"}


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    matlab = require("scipy.io.matlab", extra="io", purpose="Reading MAT files")
    with path.open("rb") as file, library_notes("scipy"):
        version = "MAT v5" if matlab.matfile_version(file)[0] else "MAT v4"
        logical = check_tags(file) if version == "MAT v5" else set()
        variables = matlab.loadmat(file)
    catalog = Catalog(".")
    if variables.keys() >= _LABCHART:
        _add_labchart(catalog, variables)
        variables = {}
    for name, value in variables.items():
        if not name.startswith("__"):
            _add(catalog, (name,), value, logical)
    if not catalog.variables:  # beside signals, such a structure is rather a list of events
        for name, value in variables.items():
            _add_rows(catalog, name, value)
    return contents_of(version, catalog, options)


def _add(catalog: Catalog, place: Place, value: Any, logical: set[tuple[int, ...]]) -> None:
    if type(value).__name__ in ("MatlabObject", "MatlabOpaque"):
        catalog.leave_out(place, "is a MATLAB object; save its data as an array")
    elif type(value) is not np.ndarray:
        catalog.pass_over(place, "is a sparse matrix or a function")
    elif _is_cell_of_texts(value):
        catalog.add_values(place, np.array(["".join(text) for text in value.ravel(order="F")]))
    elif value.dtype.hasobject:  # cells and structures
        for number, element in enumerate(value.ravel(order="F"), 1):
            inner = place if value.size == 1 else (*place, str(number))
            for name in value.dtype.names or ():
                _add(catalog, (*inner, name), element[name], logical)
            if not value.dtype.names:
                _add(catalog, inner, element, logical)
    elif value.shape in logical and value.dtype == np.uint8 and value.max(initial=0) <= 1:
        catalog.add_array(place, value.view(bool))
    else:
        catalog.add_array(place, value)


def _add_labchart(catalog: Catalog, variables: dict[str, Any]) -> None:
    """LabChart puts each block of each channel, end to end, into one vector."""
    data, starts = variables["data"].ravel(), variables["datastart"]
    for (channel, block), start in np.ndenumerate(starts):
        if start < 1:  # the channel was off
            continue
        group = (f"block {block + 1}",) * (starts.shape[1] > 1)
        place = (*group, str(variables["titles"][channel]).strip())
        values = data[int(start) - 1 : int(variables["dataend"][channel, block])]
        if "scaleunits" in variables:  # saved as a converter's counts
            offset, factor = (
                variables[key][channel, block] for key in ("scaleoffset", "scaleunits")
            )
            values = (values + offset) * factor
        catalog.add_array(place, values)
        catalog.add_fact(place, "samplerate", variables["samplerate"][channel, block])
        if (unit := int(variables["unittextmap"][channel, block])) > 0:
            catalog.add_fact(place, "unit", variables["unittext"][unit - 1])


def _add_rows(catalog: Catalog, name: str, value: Any) -> None:
    """A structure with an element for each sample, as `table2struct` makes."""
    if type(value) is not np.ndarray or value.size < _FEWEST_ROWS:
        return
    for field in value.dtype.names or ():
        cells = value[field].ravel()
        if all(type(c) is np.ndarray and c.size == 1 and c.dtype.kind in "iuf" for c in cells):
            catalog.add_array((name, field), np.concatenate(cells, axis=None))


def _is_cell_of_texts(value: Any) -> bool:
    cells = value.flat if value.dtype == object and value.size else [None]
    return all(type(cell) is np.ndarray and cell.dtype.kind == "U" for cell in cells)
