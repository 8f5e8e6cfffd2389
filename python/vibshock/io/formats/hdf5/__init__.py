"""HDF5, which includes MAT v7.3 and netCDF-4. Nothing that lies in another file is read."""

from contextlib import ExitStack
from pathlib import Path

from vibshock._base.errors import require
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.hdf5.matlab import MatlabWalk
from vibshock.io.formats.hdf5.pytables import PyTablesWalk
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    h5py = require("h5py", extra="io", purpose="Reading HDF5 or MAT v7.3")
    with path.open("rb") as file:
        matlab = file.read(6) == b"MATLAB"
    catalog = Catalog("." if matlab else "/")
    root = resources.enter_context(h5py.File(path, "r"))
    (MatlabWalk if matlab else PyTablesWalk)(h5py, root, catalog).run()
    return contents_of("MAT v7.3" if matlab else "HDF5", catalog, options)
