"""NumPy's NPZ format: NPY files in a ZIP archive, streamed from it."""

import zipfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import cast

from vibshock._errors import RecordingError
from vibshock.io._binary import Opener
from vibshock.io._catalog import Catalog
from vibshock.io._container import contents_of
from vibshock.io._limits import DEFLATE_RATIO
from vibshock.io._npy import add_npy
from vibshock.io._table import Contents, ReadOptions


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    archive = resources.enter_context(zipfile.ZipFile(path))
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise RecordingError(
            "a ZIP archive without NumPy arrays: unpack it, or save a spreadsheet as CSV"
        )
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise RecordingError("expected an archive that is stored or deflated, as NumPy writes it")
    claimed, size = sum(member.file_size for member in members), path.stat().st_size
    if claimed > DEFLATE_RATIO * size:
        raise RecordingError(f"the archive claims {claimed} bytes, which {size} cannot hold")
    catalog = Catalog(path.name)
    for member in members:
        place = tuple(member.filename.removesuffix(".npy").split("/"))
        add_npy(catalog, place, cast(Opener, partial(archive.open, member)), member.file_size)
    return contents_of("NPZ", catalog, options)
