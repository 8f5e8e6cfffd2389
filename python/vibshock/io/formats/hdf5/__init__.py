"""HDF5, which includes MAT v7.3. Nothing that lies in another file is read."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from vibshock._base.errors import RecordingError, require
from vibshock._base.read_options import ReadOptions
from vibshock.io._limits import MAX_CHANNELS
from vibshock.io._table import Contents
from vibshock.io.formats.hdf5.samples import dataset_table, is_readable
from vibshock.io.meaning.catalog import Catalog, is_fact
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.facts import Place

_MAX_OBJECTS = 100_000


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    h5py = require("h5py", extra="io", purpose="Reading HDF5 or MAT v7.3")
    with path.open("rb") as file:
        matlab = file.read(6) == b"MATLAB"
    catalog = Catalog(path.name, "." if matlab else "/")
    _Walk(h5py, resources.enter_context(h5py.File(path, "r")), catalog, matlab=matlab).run()
    return contents_of("MAT v7.3" if matlab else "HDF5", catalog, options)


class _Walk:
    """Visits each object of a file once, along hard links only."""

    def __init__(self, h5py: Any, root: Any, catalog: Catalog, *, matlab: bool) -> None:
        self._h5py = h5py
        self._root = root
        self._catalog = catalog
        self._matlab = matlab

    def run(self) -> None:
        pending: list[tuple[Place, Any]] = [((), self._root)]
        seen = set()
        while pending:
            place, item = pending.pop()
            if item.id in seen or "MATLAB_sparse" in item.attrs or "MATLAB_empty" in item.attrs:
                continue
            seen.add(item.id)
            self._add_attributes(place, item)
            if "MATLAB_object_decode" in item.attrs:
                self._catalog.leave_out(place, "is a MATLAB object; save its data as an array")
            elif isinstance(item, self._h5py.Group):
                self._check_count(len(seen) + len(pending) + len(item))
                pending += reversed(self._members(place, item))
            elif isinstance(item, self._h5py.Dataset) and self._is_stored_here(place, item):
                pending += reversed(self._add_dataset(place, item))
                self._check_count(len(seen) + len(pending))

    def _check_count(self, count: int) -> None:
        if count > _MAX_OBJECTS:
            raise RecordingError(f"expected at most {_MAX_OBJECTS} groups and datasets, got more")

    def _members(self, place: Place, group: Any) -> list[tuple[Place, Any]]:
        members = []
        for key in group:
            name = key.decode(errors="replace") if isinstance(key, bytes) else key
            link = group.get(key, getlink=True)
            if isinstance(link, self._h5py.ExternalLink):
                self._catalog.leave_out((*place, name), "is a link to another file")
            elif isinstance(link, self._h5py.HardLink) and name not in ("#refs#", "#subsystem#"):
                # pandas keeps the index of a data frame as "axis1".
                is_index = name == "axis1" and "pandas_type" in group.attrs
                members.append(((*place, "index" if is_index else name), group[key]))
        return members

    def _add_attributes(self, place: Place, item: Any) -> None:
        for name in item.attrs:
            try:
                value = item.attrs[name]
            except (OSError, TypeError):  # a type that h5py cannot convert is no rate or unit
                continue
            self._catalog.add_fact(place, str(name), value)

    def _is_stored_here(self, place: Place, dataset: Any) -> bool:
        if dataset.is_virtual or dataset.external:
            self._catalog.leave_out(place, "is virtual or keeps its data in another file")
            return False
        return bool(dataset.shape is not None and dataset.size)

    def _add_dataset(self, place: Place, dataset: Any) -> list[tuple[Place, Any]]:
        """Add a dataset, or return what its cells refer to."""
        try:
            dtype = dataset.dtype
        except TypeError:
            self._catalog.leave_out(place, "has a type that NumPy lacks")
            return []
        kind = dataset.attrs.get("MATLAB_class") if self._matlab else None
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if kind == "logical" or not is_readable(self._catalog, place, dataset):
            return []
        if kind == "char":
            if dataset.size <= MAX_CHANNELS and min(dataset.shape, default=1) == 1:
                text = dataset[...].astype("<u2").tobytes().decode("utf-16-le", "replace")
                self._catalog.add_values(place, np.array(text))
        elif self._matlab and self._h5py.check_ref_dtype(dtype):
            self._check_count(dataset.size)
            cells = enumerate(dataset[...].ravel(), 1)
            return [((*place, str(number)), self._root[cell]) for number, cell in cells if cell]
        elif self._h5py.check_vlen_dtype(dtype) not in (None, str, bytes):
            self._catalog.leave_out(place, "has rows of different lengths")
        elif is_fact(dataset.shape, dtype):
            self._catalog.add_values(place, np.asarray(dataset[...]))
        elif layout := self._catalog.layout(place, dataset.shape, dtype, time_last=self._matlab):
            self._catalog.add_table(place, layout, dataset_table(dataset, layout))
        return []
