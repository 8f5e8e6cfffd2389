"""Whether an HDF5 dataset was written, and in a way that can be decoded here."""

import math
from typing import Any

from vibshock._base.errors import RecordingError, require, warn
from vibshock.io.formats.hdf5.chunks import filters_of
from vibshock.io.meaning.metadata.catalog import Catalog
from vibshock.io.meaning.metadata.facts import Place

_LARGEST_CHUNK = 1 << 30  # bytes; a compressed chunk is decoded whole
_MOST_UNWRITTEN = 1 << 30  # bytes that a dataset may claim beyond what was written
_FILTER_NAMES = {  # for files that give only the number
    4: "szip",
    305: "LZO",
    307: "bzip2",
    32001: "Blosc",
    32004: "LZ4",
    32008: "bitshuffle",
    32013: "ZFP",
    32015: "Zstandard",
    32026: "Blosc2",
}


def is_readable(catalog: Catalog, place: Place, dataset: Any) -> bool:
    """Parts that were never written read as a fill value, at any claimed size."""
    name = catalog.separator.join(place)
    if not dataset.id.get_storage_size():
        catalog.leave_out(place, f"claims shape {dataset.shape} but was never written")
        return False
    if dataset.chunks is None:
        return True
    chunk_bytes = math.prod(dataset.chunks) * dataset.dtype.itemsize
    if chunk_bytes > _LARGEST_CHUNK:
        raise RecordingError(
            f"expected chunks of at most {_LARGEST_CHUNK} bytes, got {chunk_bytes} in {name!r}"
        )
    if missing := _missing_filter(dataset):
        catalog.leave_out(place, missing)
        return False
    needed = math.prod(-(-n // c) for n, c in zip(dataset.shape, dataset.chunks, strict=True))
    written = dataset.id.get_num_chunks()
    fault = f"has only {written} of the {needed} chunks that shape {dataset.shape} needs"
    if (needed - written) * chunk_bytes > _MOST_UNWRITTEN:
        raise RecordingError(f"{name!r} {fault}")
    if written < needed:
        warn(
            f"{name!r} {fault}; the rest reads as its fill value, "
            "which --start and --stop can leave out",
            "incomplete",
        )
    return True


def _missing_filter(dataset: Any) -> str | None:
    """Loads the plugins if the dataset needs one, and says what is lacking after that."""
    import h5py

    def lacking() -> list[str]:
        return [
            f"{_FILTER_NAMES.get(number) or repr(name.decode(errors='replace')[:40])} "
            f"(HDF5 filter {number})"
            for number, _, _, name in filters_of(dataset)
            if not h5py.h5z.filter_avail(number)
        ]

    if not lacking():
        return None
    try:
        require("hdf5plugin", extra="io", purpose="reading it")
        cure = "neither h5py nor hdf5plugin has it: name its plugin's folder in HDF5_PLUGIN_PATH"
    except ImportError as error:
        cure = str(error)
    if not (names := lacking()):
        return None
    try:
        dataset[(0,) * dataset.ndim]  # a writer that lacked an optional filter went without it
    except OSError:
        return f"is compressed with {' and '.join(names)}; {cure}"
    return None
