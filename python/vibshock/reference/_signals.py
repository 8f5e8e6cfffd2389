"""Applies a definition for one signal to each signal of an input."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Floats
from vibshock._engine.inputs import Axis, as_source
from vibshock._engine.sources import Source
from vibshock.reference._definitions import Row, Signal


def time_last(
    a: ArrayLike, axis: Axis, *, omit: bool, vector: bool = False
) -> tuple[NDArray[np.float64], int]:
    """The samples as float64 with time last, and where time lay before."""
    source = as_source(a, axis, vector=vector)
    return samples_of(source, omit=omit), source.axis


def samples_of(source: Source, *, omit: bool) -> NDArray[np.float64]:
    parts = [chunk[0].reshape(*source.shape, -1) for chunk in source.chunks(0, source.frames)]
    samples = np.concatenate(parts, axis=-1, dtype=np.float64)
    if not omit and not np.isfinite(samples).all():
        index, channel = np.argwhere(~np.isfinite(samples.reshape(-1, source.frames).T))[0]
        raise source.refusal(NonFiniteSample(int(channel), int(index)))
    return samples


def for_each(
    definition: Callable[[Signal], Row],
    samples: NDArray[np.float64],
    *,
    omit: bool,
    may_be_empty: bool = False,
) -> Floats:
    rows = []
    for signal in samples.reshape(-1, samples.shape[-1]):
        finite = signal[np.isfinite(signal)] if omit else signal
        if finite.size == 0 and not may_be_empty:
            raise ValueError("the input is empty once its NaN and infinite samples are left out")
        rows.append(definition(finite))
    return np.array(rows, dtype=np.float64).reshape(*samples.shape[:-1], -1)


def without_mean(samples: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each signal less the mean of its finite samples."""

    def mean(signal: Signal) -> Row:
        # Taken about a sample, so that a constant leaves exact zeros.
        return (signal[0] + np.mean(signal - signal[0]) if signal.size else 0.0,)

    return samples - for_each(mean, samples, omit=True, may_be_empty=True)
