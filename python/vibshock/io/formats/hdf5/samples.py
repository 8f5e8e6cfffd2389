"""The samples of an HDF5 dataset."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock.io._arrays import Layout, Leaf, pick
from vibshock.io._compose import SideBySide, sources_of
from vibshock.io._read_ahead import Task
from vibshock.io._table import Table
from vibshock.io.formats.hdf5.chunks import SMALL_CHUNK_BYTES, DeflatedChunks, filters_of
from vibshock.io.formats.hdf5.readable import is_readable as is_readable
from vibshock.io.formats.pieces import PIECE_BYTES, Piece, PiecewiseTable, cuts

_LIBRARY_PIECE_BYTES = 32 << 20
_CHUNKS_PER_READ = 512  # the library takes 14 kB for each chunk that a read touches
_INDEX_CACHE_BYTES = 1 << 20  # as stored; in memory the index of chunks takes ten times that


def dataset_table(dataset: Any, layout: Layout) -> Table:
    axes = _Axes(dataset, layout)
    if dataset.chunks and math.prod(layout.shape) > _CHUNKS_PER_READ * math.prod(axes.chunk):
        _limit_index_cache(dataset.file.id)
    deflated = DeflatedChunks.of(dataset)
    bands = cuts(0, layout.width, axes.band_width)
    return SideBySide(sources_of(_Band(dataset, axes, deflated, range(*band)) for band in bands))


def _limit_index_cache(file: Any) -> None:
    settings = file.get_mdc_config()
    settings.set_initial_size = True
    settings.initial_size = settings.min_size = settings.max_size = _INDEX_CACHE_BYTES
    file.set_mdc_config(settings)


class _Axes:
    """How a dataset's storage lies along time and across it."""

    def __init__(self, dataset: Any, layout: Layout) -> None:
        self.layout = layout
        self.is_chunked = dataset.chunks is not None
        self.chunk = dataset.chunks or (1,) * dataset.ndim
        self.rows: int = self.chunk[layout.time_axis]
        self.is_filtered = self.is_chunked and bool(filters_of(dataset))
        self.item_bytes: int = dataset.dtype.itemsize
        others = (n for n, length in enumerate(layout.shape) if length > 1)
        self.across = next((n for n in others if n != layout.time_axis), None)
        self.band_width = layout.width
        if self.across is not None:
            large = math.prod(self.chunk) * self.item_bytes >= SMALL_CHUNK_BYTES
            if large if self.is_chunked else self.across < layout.time_axis:
                self.band_width = self.chunk[self.across]

    def box(self, frames: slice, places: range) -> list[slice]:
        box = [slice(0, length) for length in self.layout.shape]
        box[self.layout.time_axis] = frames
        if self.across is not None:
            box[self.across] = slice(places.start, places.stop)
        return box


class _Band(PiecewiseTable):
    """Columns that are stored together, so that no other is read along with them."""

    def __init__(
        self, dataset: Any, axes: _Axes, deflated: DeflatedChunks | None, places: range
    ) -> None:
        self.columns = axes.layout.blank_columns(len(places) * len(axes.layout.leaves))
        self.on_any_thread = deflated is not None
        self._dataset = dataset
        self._axes = axes
        self._deflated = deflated
        self._first_place = places.start

    def tasks(
        self, columns: Sequence[int], start: int, stop: int, frames: int
    ) -> Iterator[Task[Piece]]:
        axes, layout = self._axes, self._axes.layout
        wanted = [(self._first_place + n, leaf) for n, leaf in map(layout.locate, columns)]
        places = range(min(n for n, _ in wanted), max(n for n, _ in wanted) + 1)
        frame_bytes = len(places) * axes.item_bytes
        if axes.is_filtered:  # a chunk is decoded whole for any part of it
            start, stop = start - start % axes.rows, min(stop + -stop % axes.rows, layout.samples)
        for first, last in cuts(start, stop, self._step(frames, len(places))):
            read = self._reader(axes.box(slice(first, last), places))
            work = partial(self._piece, read, first, places, wanted)
            yield Task(work, (last - first) * frame_bytes)

    def _step(self, frames: int, width: int) -> int:
        axes = self._axes
        most_bytes = PIECE_BYTES if self._deflated else _LIBRARY_PIECE_BYTES
        step = min(frames, most_bytes // (width * axes.item_bytes))
        if axes.is_chunked:
            beside = 1 if axes.across is None else -(-width // axes.chunk[axes.across])
            step = min(step, _CHUNKS_PER_READ // beside * axes.rows)
        unit = axes.rows if axes.is_filtered else 1
        return max(step - step % unit, unit)

    def _reader(self, box: list[slice]) -> Callable[[], NDArray[Any]]:
        """Every call of the library is made here, on the caller's thread."""
        if self._deflated and (decode := self._deflated.fetch(box)):
            return decode
        block: NDArray[Any] = self._dataset[*box]
        return lambda: block

    def _piece(
        self,
        read: Callable[[], NDArray[Any]],
        start: int,
        places: range,
        wanted: list[tuple[int, Leaf]],
    ) -> Piece:
        layout = self._axes.layout
        block = np.moveaxis(read(), layout.time_axis, 0)
        block = block.reshape(len(block), len(places), *block.shape[len(layout.shape) :])
        return Piece(start, [pick(block[:, n - places.start], leaf) for n, leaf in wanted])
