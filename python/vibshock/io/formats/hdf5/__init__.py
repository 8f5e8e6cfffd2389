"""HDF5, which includes MAT v7.3 and netCDF-4. Nothing that lies in another file is read."""

import re
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from vibshock._base.errors import RecordingError, require
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.hdf5.matlab import MatlabWalk
from vibshock.io.formats.hdf5.pytables import PyTablesWalk
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog

_IN_USE = re.compile(r"(?i)unable to lock|already open")


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    h5py = require("h5py", extra="io", purpose="Reading HDF5 or MAT v7.3")
    with path.open("rb") as file:
        matlab = file.read(6) == b"MATLAB"
    catalog = Catalog("." if matlab else "/")
    root = resources.enter_context(_open(h5py, path))
    (MatlabWalk if matlab else PyTablesWalk)(h5py, root, catalog).run()
    return contents_of("MAT v7.3" if matlab else "HDF5", catalog, options)


def _open(h5py: Any, path: Path) -> Any:
    try:
        return h5py.File(path, "r")
    except OSError as error:
        if not _IN_USE.search(str(error)):
            raise
    with suppress(OSError):  # a writer in this mode keeps the file readable throughout
        return h5py.File(path, "r", swmr=True)
    raise RecordingError(
        "the file is in use: a program has it open for writing. Wait until that closes it; if it "
        "has crashed, HDF5's `h5clear -s` releases the file"
    )
