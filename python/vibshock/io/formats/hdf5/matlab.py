"""How MAT v7.3 keeps texts, cells and structures in HDF5."""

from typing import Any

import numpy as np

from vibshock.io._limits import MAX_CHANNELS
from vibshock.io.formats.hdf5.walk import Members, Walk, check_count, text_of
from vibshock.io.meaning.metadata.catalog import LOGICAL
from vibshock.io.meaning.metadata.facts import Place

_LONGEST_TEXT = 16 * MAX_CHANNELS


class MatlabWalk(Walk):
    time_last = True  # the axes are stored in reverse

    def visit(self, place: Place, item: Any) -> Members:
        if "MATLAB_sparse" in item.attrs:
            self.catalog.pass_over(place, "is a sparse matrix")
        elif "MATLAB_object_decode" in item.attrs:
            self.catalog.leave_out(place, "is a MATLAB object; save its data as an array")
        elif "MATLAB_empty" not in item.attrs and place not in (("#refs#",), ("#subsystem#",)):
            return super().visit(place, item)
        return []

    def add_dataset(self, place: Place, dataset: Any) -> Members:
        kind = text_of(dataset, "MATLAB_class")
        if kind == "logical":
            if dataset.size == max(dataset.shape) > 1:
                for column in self.columns(place, dataset, None)[0]:
                    self.catalog.pass_over(column, LOGICAL)
            elif dataset.size > 1:
                self.catalog.pass_over(place, LOGICAL)
        elif kind == "char":
            self.catalog.add_values(place, np.array(_lines(dataset), str))
        elif self.h5py.check_ref_dtype(dataset.dtype):
            check_count(dataset.size)
            numbered = enumerate(dataset[...].ravel(), 1)
            cells = {str(number): self.root[cell] for number, cell in numbered if cell}
            return self._cells(place, cells) if kind else self._field(place, cells)
        else:
            return super().add_dataset(place, dataset)
        return []

    def _cells(self, place: Place, cells: dict[str, Any]) -> Members:
        if all(text_of(cell, "MATLAB_class") == "char" for cell in cells.values()):
            texts = ["".join(_lines(cell)) for cell in cells.values()]
            self.catalog.add_values(place, np.array(texts, str))
            return []
        return [((*place, number), cell) for number, cell in cells.items()]

    def _field(self, place: Place, cells: dict[str, Any]) -> Members:
        """One field of all elements of a structure array. Each element is a group of its own."""
        members = [((*place[:-1], number, place[-1]), cell) for number, cell in cells.items()]
        self.catalog.shown_as.update({inner: (*place, inner[-2]) for inner, _ in members})
        return members


def _lines(dataset: Any) -> list[str]:
    """The rows of a matrix of characters."""
    is_stored_here = not (dataset.is_virtual or dataset.external)
    if "MATLAB_empty" in dataset.attrs or dataset.size > _LONGEST_TEXT or not is_stored_here:
        return []
    rows = np.atleast_2d(dataset[...]).astype("<u2").T
    rows = rows.T if rows.shape[1] == 1 else rows
    return [row.tobytes().decode("utf-16-le", "replace") for row in rows]
