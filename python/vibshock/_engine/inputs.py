"""Turns what users pass as samples into a source, without copying it."""

import array
import functools
import numbers
import operator
from collections import deque
from collections.abc import Callable
from typing import Any, Literal, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from vibshock._base.checks import positive
from vibshock._engine.sources import ArraySource, DaskSource, LazySource, Source

_LOADED_AT_ONCE = 1 << 20  # samples; a smaller lazy input is not worth several reads

Axis: TypeAlias = int | str | None
"""Where time lies: a position, or the name of a dimension, index or column."""

Analysis = TypeVar("Analysis", bound=Callable[..., Any])


def takes_labels(
    *,
    timed: bool = False,
    for_files: str | None = None,
    per_column: Literal["always", "given_rate"] | None = None,
) -> Callable[[Analysis], Analysis]:
    """Lets an analysis of an array `a` take pandas and xarray objects, and a list of weightings.

    The analysis gets the samples without their time columns, a number for `axis`, and one weighting
    at a time. Its result gets the channels' names.

    Args:
        timed: It always uses `sample_rate`. Others get it only for an option that needs it.
        for_files: The call that somebody who passes a path has meant.
        per_column: The first release gave it a result for every column of a table, time included,
            so a number for `axis` keeps their places: "always", or only with a "given_rate".
    """

    def decorate(function: Analysis) -> Analysis:
        @functools.wraps(function)
        def analysis(a: Any, *args: Any, **kwargs: Any) -> Any:
            if type(a) is np.ndarray:
                if not args and not kwargs:
                    return function(a)
                has_list = bool(args) and list in map(type, args)
                if not has_list and type(kwargs.get("weighting")) is not list:
                    return function(a, *args, **kwargs)
            from vibshock._engine.calls import call

            return call(
                function,
                (a, *args),
                kwargs,
                timed=timed,
                for_files=for_files,
                per_column=per_column,
            )

        return cast(Analysis, analysis)

    return decorate


def required_rate(sample_rate: float | None) -> float:
    if sample_rate is None:
        raise TypeError("give sample_rate, or samples with a time index, column or coordinate")
    return positive("sample_rate", sample_rate)


def as_source(a: Any, axis: Axis, *, vector: bool = False) -> Source:
    if type(a) is np.ndarray and a.ndim == 1 and axis is None and not vector and a.size:
        return ArraySource(a if a.dtype.kind == "f" else real_array(a))
    if hasattr(a, "dims") and is_dask(a):
        a = a.data  # of an xarray.DataArray
    elif hasattr(a, "to_dask_array"):
        a = _of_dask_table(a)
    shape = _lazy_shape(a)
    if shape is None:
        a = real_array(a)
    time_axis = _time_axis(a.shape if shape is None else shape, axis, vector)
    if shape is None:
        return ArraySource(_time_last(a, time_axis), time_axis)
    sliceable = getattr(a, "iloc", a)

    def read(span: slice) -> NDArray[Any]:
        part = sliceable[(*[slice(None)] * time_axis, span) if time_axis else span]
        return _time_last(real_array(part), time_axis)

    return (DaskSource if is_dask(a) else LazySource)(read, shape, time_axis, a)


def _of_dask_table(table: Any) -> Any:
    if table.ndim != 1:  # only its values could tell which columns are time
        raise TypeError(
            "a Dask DataFrame is not taken whole: pass one column, or "
            "frame[['x', 'y']].to_dask_array(lengths=True) with axis=0"
        )
    is_nullable = _needs_pandas_conversion(table)
    return (table.astype(np.float64) if is_nullable else table).to_dask_array(lengths=True)


def block_array(block: Any, channels: int | None, known: dict[Any, list[int]]) -> NDArray[Any]:
    """Of a stream. `known` remembers which of a table's columns are the stream's channels."""
    if not hasattr(block, "columns") and not hasattr(block, "dims"):
        return real_array(block)
    from vibshock._engine.labelled import stream_signals

    signals = stream_signals(block, channels or 1, known)
    array = real_array(signals)
    return (
        array[:, 0] if channels is None and signals is not block and array.shape[1] == 1 else array
    )


def _time_last(a: NDArray[Any], axis: int) -> NDArray[Any]:
    """As `np.moveaxis`, whose checks take a third as long as a short analysis."""
    return a.transpose(*range(axis), *range(axis + 1, a.ndim), axis)


def is_dask(a: Any) -> bool:
    return hasattr(a, "__dask_graph__") and a.__dask_graph__() is not None


def real_array(a: Any) -> NDArray[Any]:
    """An array of real numbers: the input itself where it is one."""
    if hasattr(a, "iloc") and _needs_pandas_conversion(a):
        a = a.to_numpy(dtype=np.float64, na_value=np.nan)
    if _is_masked(a) or _is_masked(converted := np.asanyarray(a)):
        raise TypeError(
            "masked samples are not supported: pass a.compressed(), or "
            'a.astype(float).filled(numpy.nan) with nan_policy="omit"'
        )
    plain = np.asarray(converted)
    if plain.dtype.kind == "O" and all(_is_real(value) for value in plain.flat):
        return plain.astype(np.float64)
    if plain.dtype.kind not in "biuf":
        raise TypeError(
            f"samples must be real numbers, got {type(a).__name__} of dtype {plain.dtype}"
        )
    return plain


def _is_masked(a: Any) -> bool:
    """Whether a mask hides a sample, also within lists or a quantity, where NumPy drops it."""
    if isinstance(a, np.ndarray):
        if a.dtype.kind != "O":
            return type(a) is not np.ndarray and bool(np.any(getattr(a, "_mask", False)))
        return np.ma.is_masked(a) or _is_masked(a.ravel().tolist())
    if isinstance(a, list | tuple | deque):
        are_plain = all(issubclass(kind, numbers.Number | str) for kind in set(map(type, a)))
        return not are_plain and any(map(_is_masked, a))
    if hasattr(a, "iloc") or hasattr(a, "num_chunks"):  # pandas and Arrow mark gaps otherwise
        return False
    inner = (getattr(a, name, None) for name in ("_magnitude", "data"))
    return any(_is_masked(one) for one in inner if hasattr(one, "dtype") and one is not a)


def _is_real(value: object) -> bool:
    is_number = isinstance(value, numbers.Number)
    return isinstance(value, numbers.Real) or (is_number and not isinstance(value, numbers.Complex))


def _needs_pandas_conversion(table: Any) -> bool:
    """Nullable or mixed columns of numbers, which NumPy would take as objects."""
    dtypes = list(table.dtypes) if table.ndim == 2 else [table.dtype]
    is_plain = len(set(dtypes)) == 1 and isinstance(dtypes[0], np.dtype)
    return not is_plain and all(dtype.kind in "biuf" for dtype in dtypes)


def _lazy_shape(a: Any) -> tuple[int, ...] | None:
    """The shape of an input that is to be read a slice at a time, and None for any other."""
    if isinstance(a, np.ndarray | np.generic | memoryview | array.array):
        return None
    if isinstance(a, list | tuple | range):
        return (len(a),) if len(a) > _LOADED_AT_ONCE and np.ndim(a[0]) == 0 else None
    if hasattr(a, "slice") and not hasattr(a, "shape"):  # such as a column of Arrow, in pieces
        return (len(a),) if len(a) > _LOADED_AT_ONCE else None
    if not (hasattr(a, "shape") and hasattr(a, "__getitem__")) or not a.shape:
        return None
    if is_dask(a) and np.isnan(a.shape).any():
        raise ValueError("the Dask array's length is unknown: call compute_chunk_sizes() first")
    shape = tuple(int(size) for size in a.shape)
    is_view = hasattr(a, "iloc") and a.ndim == 1 and isinstance(a.dtype, np.dtype)
    return shape if is_dask(a) or (np.prod(shape) > _LOADED_AT_ONCE and not is_view) else None


def _time_axis(shape: tuple[int, ...], axis: Axis, vector: bool) -> int:
    if not shape:
        raise ValueError("expected an array of samples, got a single number")
    if 0 in shape:
        raise ValueError(f"the input is empty: its shape is {shape}")
    if vector and len(shape) != 2:
        raise ValueError(f"vector=True needs a 2-D array of time and axes, got shape {shape}")
    if axis is None and len(shape) > 1:
        raise ValueError(
            f"an array of shape {shape} needs axis: axis=0 if time comes first "
            f"({shape[0]} samples per channel), axis=-1 if it comes last ({shape[-1]} samples)"
        )
    if isinstance(axis, str):
        raise TypeError(
            f"axis={axis!r} needs a pandas or xarray object: give an array's as a number"
        )
    index = 0 if axis is None else operator.index(axis)
    if not -len(shape) <= index < len(shape):
        raise np.exceptions.AxisError(index, len(shape))
    return index % len(shape)
