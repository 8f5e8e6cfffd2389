"""The groups, datasets and attributes of an HDF5 file, with netCDF's dimensions."""

import posixpath
from typing import Any

import numpy as np

from vibshock._base.errors import RecordingError
from vibshock.io.formats.hdf5.samples import dataset_table, is_readable
from vibshock.io.meaning.metadata.catalog import Catalog, Variable, is_fact, variables_of
from vibshock.io.meaning.metadata.dimensions import (
    Dimensions,
    add_along,
    joined_letters,
    stated_time_axis,
)
from vibshock.io.meaning.metadata.facts import Place

Members = list[tuple[Place, Any]]

_MAX_OBJECTS = 100_000
_LEAST_MARK = 999  # a smaller fill value, such as 0 or -1, is as likely to be a sample
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"


class Walk:
    """Visits each object of a file once, along hard links only. Other links are noted."""

    time_last = False

    def __init__(self, h5py: Any, root: Any, catalog: Catalog) -> None:
        self.h5py = h5py
        self.root = root
        self.catalog = catalog

    def run(self) -> None:
        pending: Members = [((), self.root)]
        seen: dict[Any, Place] = {}
        while pending:
            place, item = pending.pop()
            if item.id in seen:
                self.catalog.links.setdefault(seen[item.id], []).append(place)
            else:
                seen[item.id] = place
                pending += reversed(self.visit(place, item))
                check_count(len(seen) + len(pending))

    def visit(self, place: Place, item: Any) -> Members:
        """Add an object, and return those within it."""
        self._add_attributes(place, item)
        if isinstance(item, self.h5py.Group):
            return self.members(place, item)
        if isinstance(item, self.h5py.Dataset) and self._has_values(place, item):
            return self.add_dataset(place, item)
        return []

    def members(self, place: Place, group: Any) -> Members:
        check_count(len(group))
        members = []
        for key in group:
            name = key.decode(errors="replace") if isinstance(key, bytes) else key
            link = group.get(key, getlink=True)
            if isinstance(link, self.h5py.ExternalLink):
                self.catalog.leave_out((*place, name), "is a link to another file")
            elif isinstance(link, self.h5py.SoftLink):
                target = posixpath.normpath(posixpath.join("/", *place, str(link.path)))
                links = self.catalog.links.setdefault(tuple(target.split("/")[1:]), [])
                links.append((*place, name))
            elif isinstance(link, self.h5py.HardLink):
                members.append(((*place, name), group[key]))
        return members

    def add_dataset(self, place: Place, dataset: Any) -> Members:
        if self.h5py.check_vlen_dtype(dataset.dtype) not in (None, str, bytes):
            self.catalog.leave_out(place, "has rows of different lengths")
        elif is_fact(dataset.shape, dataset.dtype):
            values = np.asarray(dataset[...])
            is_netcdf = "DIMENSION_LIST" in dataset.attrs and values.ndim > 1
            self.catalog.add_values(place, joined_letters(values) if is_netcdf else values)
        else:
            dimensions = self._dimensions(dataset)
            stated = stated_time_axis(dimensions, dataset.shape)
            columns, time_axis = self.columns(place, dataset, stated)
            for column in columns:
                column.is_axis = "REFERENCE_LIST" in dataset.attrs  # others run along it
            add_along(self.catalog, columns, dimensions, time_axis)
        return []

    def columns(
        self, place: Place, dataset: Any, time_axis: int | None
    ) -> tuple[list[Variable], int]:
        """The columns of a dataset, and the axis that they run along."""
        layout = self.catalog.layout(
            place, dataset.shape, dataset.dtype, time_last=self.time_last, time_axis=time_axis
        )
        if layout is None:
            return [], 0
        self._add_fill_value(place, dataset)
        return variables_of(place, layout, dataset_table(dataset, layout)), layout.time_axis

    def _add_attributes(self, place: Place, item: Any) -> None:
        for name in item.attrs:
            try:
                value = item.attrs[name]
            except (OSError, TypeError):  # a type that h5py cannot convert is no rate or unit
                continue
            self.catalog.add_fact(place, str(name), value)

    def _has_values(self, place: Place, dataset: Any) -> bool:
        if dataset.is_virtual or dataset.external:
            self.catalog.leave_out(place, "is virtual or keeps its data in another file")
            return False
        if dataset.shape is None or not dataset.size:
            return False
        if dataset.size == 1 and not dataset.id.get_storage_size():  # it only carries attributes
            return False
        if text_of(dataset, "NAME").startswith(_BARE_DIMENSION):
            return False
        try:
            _ = dataset.dtype
        except TypeError:
            self.catalog.leave_out(place, "has a type that NumPy lacks")
            return False
        return is_readable(self.catalog, place, dataset)

    def _add_fill_value(self, place: Place, dataset: Any) -> None:
        """What unwritten samples read as, such as netCDF's default of 9.97e36."""
        if dataset.dtype.kind in "iuf" and "_FillValue" not in dataset.attrs:
            fill = dataset.fillvalue
            is_midscale = dataset.dtype.kind == "u" and int(fill).bit_count() == 1
            if abs(float(fill)) >= _LEAST_MARK and not is_midscale:
                self.catalog.add_fact(place, "_FillValue", fill)

    def _dimensions(self, dataset: Any) -> Dimensions:
        try:
            names = [
                self.root[scales[0]].name if len(scales) else None
                for scales in dataset.attrs.get("DIMENSION_LIST", ())
            ]
        except (KeyError, OSError, TypeError, ValueError):  # references that a copy has broken
            return []
        places = [tuple(name.split("/")[1:]) if isinstance(name, str) else None for name in names]
        return places if len(places) == dataset.ndim else []


def check_count(count: int) -> None:
    if count > _MAX_OBJECTS:
        raise RecordingError(f"expected at most {_MAX_OBJECTS} groups and datasets, got more")


def text_of(item: Any, attribute: str) -> str:
    """An attribute's text; empty if it is missing or no text."""
    value = item.attrs.get(attribute)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else ""
