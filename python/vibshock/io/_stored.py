"""The forms in which files store samples."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock.io._table import INT24_BIG, INT24_LITTLE, OFFSET_INT8


def is_real(dtype: np.dtype[Any]) -> bool:
    return dtype.kind in "iuf"


def decode_into(out: NDArray[np.float64], stored: NDArray[Any], gain: float) -> None:
    """Write stored samples to `out` in the channel's unit."""
    if stored.dtype in (INT24_LITTLE, INT24_BIG):
        parts = stored.view(np.dtype((np.uint8, 3)))
        low, middle, high = (parts if stored.dtype == INT24_LITTLE else parts[:, ::-1]).T
        out[:] = high.view(np.int8).astype(np.int32) << 16 | middle.astype(np.int32) << 8 | low
    elif stored.dtype == OFFSET_INT8:
        out[:] = stored.view(np.uint8).astype(np.int16) - 128
    else:
        with np.errstate(invalid="ignore", over="ignore"):  # signalling NaNs stay NaNs
            out[:] = stored
    if gain != 1.0:
        out *= gain


def decode(stored: NDArray[Any], gain: float) -> NDArray[np.float64]:
    out = np.empty(len(stored))
    decode_into(out, stored, gain)
    return out
