"""NumPy's NPZ format: NPY files in a ZIP archive, streamed from it."""

import zipfile
from contextlib import ExitStack
from pathlib import Path

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._guard import NotARecording
from vibshock.io._limits import DEFLATE_RATIO
from vibshock.io._table import Contents
from vibshock.io.formats.npy import add_npy
from vibshock.io.formats.zip_member import ZipMember
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    archive = resources.enter_context(zipfile.ZipFile(path))
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise NotARecording("a ZIP archive without NumPy arrays: unpack it")
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise RecordingError("expected an archive that is stored or deflated, as NumPy writes it")
    claimed, size = sum(member.file_size for member in members), path.stat().st_size
    if claimed > DEFLATE_RATIO * size:
        raise RecordingError(f"the archive claims {claimed} bytes, which {size} cannot hold")
    catalog = Catalog()
    for other in (m for m in archive.infolist() if not m.filename.endswith((".npy", "/"))):
        catalog.pass_over((other.filename,), "is no NumPy array")
    for member in members:
        place = tuple(member.filename.removesuffix(".npy").split("/"))
        add_npy(catalog, place, ZipMember(path, archive, member).open, member.file_size)
    names = [member.filename.removesuffix(".npy") for member in members]
    for mask in names:
        # That is how a masked array is saved, but a mask may as well mark what is to be kept.
        masked = "data" if mask == "mask" else mask.removesuffix("_mask")
        if masked != mask and masked in names:
            warn(
                f"{mask!r} is not applied to {masked!r}; to leave samples out, save "
                "them as NaN and give --nan-policy omit"
            )
    return contents_of("NPZ", catalog, options)
