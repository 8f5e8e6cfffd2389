"""Deflated HDF5 chunks, inflated outside the library, whose one lock would allow one core."""

import itertools
import math
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError

_DEFLATE, _SHUFFLE, _FLETCHER32 = 1, 2, 3
SMALL_CHUNK_BYTES = 1 << 13  # below it, chunks are not worth handling one by one

Box = Sequence[slice]


def filters_of(dataset: Any) -> list[tuple[int, int, tuple[int, ...], bytes]]:
    """The number, flags, parameters and name of each filter, in the order of writing."""
    settings = dataset.id.get_create_plist()
    return [settings.get_filter(index) for index in range(settings.get_nfilters())]


class DeflatedChunks:
    """The library finds and fetches each chunk; undoing its filters is left to any thread."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset.id
        self._shape: tuple[int, ...] = dataset.chunks
        self._dtype: np.dtype[Any] = dataset.dtype
        self._filters = [number for number, *_ in filters_of(dataset)]
        self._bytes = math.prod(self._shape) * self._dtype.itemsize

    @classmethod
    def of(cls, dataset: Any) -> Self | None:
        """None for every dataset that the library must read, or reads as fast."""
        import h5py

        if dataset.chunks is None or dataset.dtype.hasobject:
            return None
        chunks = cls(dataset)
        steps = [number for number in chunks._filters if number != _FLETCHER32]
        sizes = {values[:1] for number, _, values, _ in filters_of(dataset) if number == _SHUFFLE}
        suits = (
            steps in ([_DEFLATE], [_SHUFFLE, _DEFLATE])
            and sizes <= {(dataset.dtype.itemsize,)}
            and chunks._bytes >= SMALL_CHUNK_BYTES
            and dataset.id.get_type() == h5py.h5t.py_create(dataset.dtype)  # no odd bits or padding
        )
        return chunks if suits else None

    def fetch(self, box: Box) -> Callable[[], NDArray[Any]] | None:
        """What decodes a box of the dataset; None unless all its chunks are stored as usual."""
        corners = (
            range(part.start - part.start % size, part.stop, size)
            for part, size in zip(box, self._shape, strict=True)
        )
        stored = []
        for corner in itertools.product(*corners):
            try:
                skipped, data = self._dataset.read_direct_chunk(corner)
            except (OSError, RuntimeError, ValueError):  # it was never written
                return None
            # A writer may choose to leave the chunks at the edge unfiltered, and not mark them.
            if skipped or (len(data) == self._bytes and self._is_at_edge(corner)):
                return None
            stored.append((corner, data))
        return partial(self._assemble, box, stored)

    def _is_at_edge(self, corner: tuple[int, ...]) -> bool:
        return bool(np.any(np.add(corner, self._shape) > self._dataset.shape))

    def _assemble(self, box: Box, stored: list[tuple[tuple[int, ...], bytes]]) -> NDArray[Any]:
        size = self._dtype.itemsize
        block = np.empty([part.stop - part.start for part in box], f"V{size}")
        octets = block.view(np.uint8).reshape(*block.shape, size)
        for corner, data in stored:
            source, target = [], []
            for part, first, length in zip(box, corner, self._shape, strict=True):
                low, high = max(part.start, first), min(part.stop, first + length)
                source.append(slice(low - first, high - first))
                target.append(slice(low - part.start, high - part.start))
            plain = self._inflate(data)
            if _SHUFFLE in self._filters:
                for index, plane in enumerate(plain.reshape(size, *self._shape)):
                    octets[..., index][*target] = plane[*source]
            else:
                block[*target] = plain.view(block.dtype).reshape(self._shape)[*source]
        values = octets.reshape(-1).view(self._dtype.base)
        return values.reshape(block.shape + self._dtype.shape)

    def _inflate(self, data: bytes) -> NDArray[np.uint8]:
        """zlib checks a sum of its own, which covers what a Fletcher checksum would."""
        inner_sum = _FLETCHER32 in self._filters[: self._filters.index(_DEFLATE)]
        expected = self._bytes + 4 * inner_sum
        plain = zlib.decompress(data, bufsize=expected + 1)
        if len(plain) != expected:
            raise RecordingError(
                f"the file is damaged: a chunk does not hold the {self._bytes} bytes that it should"
            )
        octets = np.frombuffer(plain, np.uint8)
        size = self._dtype.itemsize
        if inner_sum and self._filters[:2] == [_FLETCHER32, _SHUFFLE]:  # shuffled with the samples
            planes = octets[: expected - expected % size].reshape(size, -1)
            return planes[:, : self._bytes // size]
        return octets[: self._bytes]
