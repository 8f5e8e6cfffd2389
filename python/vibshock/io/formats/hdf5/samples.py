"""The samples of an HDF5 dataset, and whether they can be read."""

import math
from typing import Any

from vibshock._base.errors import RecordingError, warn
from vibshock.io._arrays import Layout, SlicedTable
from vibshock.io._table import Table
from vibshock.io.meaning.catalog import Catalog
from vibshock.io.meaning.facts import Place

_LARGEST_CHUNK = 1 << 30  # bytes; a compressed chunk is decoded whole
_MOST_UNWRITTEN = 1 << 30  # bytes that a dataset may claim beyond what was written


def dataset_table(dataset: Any, layout: Layout) -> Table:
    return SlicedTable(dataset, layout, dataset.chunks[layout.time_axis] if dataset.chunks else 1)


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
    needed = math.prod(-(-n // c) for n, c in zip(dataset.shape, dataset.chunks, strict=True))
    written = dataset.id.get_num_chunks()
    fault = f"has only {written} of the {needed} chunks that shape {dataset.shape} needs"
    if (needed - written) * chunk_bytes > _MOST_UNWRITTEN:
        raise RecordingError(f"{name!r} {fault}")
    if written < needed:
        warn(
            f"{catalog.file_name}: {name!r} {fault}; the rest reads as its fill value, "
            "which --start and --stop can leave out"
        )
    return True
