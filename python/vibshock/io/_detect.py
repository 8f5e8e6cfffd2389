"""Telling formats apart by their content."""

import importlib
import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.id3 import id3_tag_bytes
from vibshock.io.formats.plugins import plugins_for

Reader = Callable[[Path, ReadOptions, ExitStack], Contents]

_SUFFIXES = (
    "wav w64 bwf rf64 flac npy npz tdms parquet mat h5 hdf5 nc nwb lvm uff unv ide mf4 d7d dxd"
)
OWN_SUFFIXES = frozenset(f".{suffix}" for suffix in _SUFFIXES.split())
"""These name nothing but formats that are read here."""

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_FIRST_USER_BLOCK = 512
_ZIP_LISTING = 1 << 18  # bytes

# How a file starts, and the module that reads it.
_SIGNATURES = (
    (rb"(RIFF|RIFX|RF64|BW64)....WAVE|riff\x2e\x91\xcf\x11", "wav"),
    (rb"\x93NUMPY", "npy"),
    (rb"PK(\x03\x04|\x05\x06)", "npz"),
    (rb"CDF[\x01\x02\x05]", "netcdf"),
    (rb"\x1a\x45\xdf\xa3.{1,80}mide", "endaq"),
    (rb"(MDF     |UnFinMF )[234]\.\d", "mdf"),
    (rb"MULTI_STREAM_FILE_VER", "dewesoft"),
    (rb"TDS[mh].\x00\x00\x00", "tdms"),
    (rb"PAR1[\x00-\x08\x0e-\x1f]", "parquet"),
    (rb"[^\x00]{4}.{120}(\x00\x01IM|\x01\x00MI)", "mat"),
    (
        rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\x00]*"
        + rb"\x00?".join(re.findall(b".", b"LabVIEW Measurement")),
        "labview",
    ),
    # The last line keeps out a column of whole numbers that happens to start with -1.
    (
        rb"(\xef\xbb\xbf)?\s*    -1 *[\r\n]+ +(15|18|55|58|82|151|164|18\d\d|24\d\d)"
        rb"(b| *[\r\n](?!\s*-?\d+ *[\r\n]+ *-?\d+ *[\r\n]+ *-?\d+ *[\r\n]))",
        "uff",
    ),
)


def find_reader(path: Path, options: ReadOptions) -> Reader:
    if options.dtype is not None:
        return _reader("raw")
    if path.suffix.lower() in OWN_SUFFIXES or not (offered := plugins_for(path.suffix)):
        return _reader(module_for(path))

    def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
        from vibshock.io.formats.signals import read_with

        found = read_with(offered, path, options, resources)
        return found or _reader(module_for(path))(path, options, resources)

    return read


def _reader(module: str) -> Reader:
    reader: Reader = importlib.import_module(f"vibshock.io.formats.{module}").read
    return reader


def module_for(path: Path) -> str:
    """The name of the format's module; "delimited" for all that has no signature."""
    with path.open("rb") as file:
        head = file.read(1024)
        if head.startswith(b"PK") and path.suffix.lower() in (".d7z", ".dxz"):
            return "dewesoft"
        if head.startswith(b"PK") and _lists_a_workbook(file):
            return "workbook"
        for signature, module in _SIGNATURES:
            if re.match(signature, head, re.DOTALL):
                return module
        if _is_hdf5(file):
            return "hdf5"
        file.seek(id3_tag_bytes(head))
        if re.match(rb"fLaC[\x00\x80]", file.read(5)):
            return "libsndfile"
    if path.suffix.lower() == ".mat" and b"\x00" in head[:4]:  # version 4 has no signature
        return "mat"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    return "delimited"


def _lists_a_workbook(file: BinaryIO) -> bool:
    """A ZIP file lists its members at its end."""
    file.seek(max(file.seek(0, 2) - _ZIP_LISTING, 0))
    return bool(re.search(rb"PK\x01\x02.{42}(xl[/\\]work|content\.xml)", file.read(), re.DOTALL))


def _is_hdf5(file: BinaryIO) -> bool:
    """The signature follows a user block of 0, 512, 1024, 2048... bytes."""
    position = 0
    while True:
        file.seek(position)
        found = file.read(len(_HDF5_SIGNATURE))
        if found == _HDF5_SIGNATURE or not found:
            return bool(found)
        position = max(2 * position, _FIRST_USER_BLOCK)
