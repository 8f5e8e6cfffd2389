"""Results as pandas tables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import require

# Fields that tell results apart, outermost first. These join the index where they differ.
_WHERE_THEY_DIFFER = ("file", "weighting", "quantity")
_ALWAYS = ("channel", "operation")


class Flat(NamedTuple):
    """A result as columns of one length, and the names of those that are its index's levels."""

    columns: dict[Any, NDArray[Any]]
    levels: list[Any]


def flatten(
    fields: Mapping[str, Any], along: Sequence[str], channels: Sequence[tuple[Any, Sequence[Any]]]
) -> Flat:
    """Channel by channel. `along` and `channels` are `Result._along` and `Labels.channels`."""
    arrays = [value for value in fields.values() if isinstance(value, np.ndarray)]
    shape = max((array.shape for array in arrays), key=len, default=())
    sizes = tuple(len(names) for _, names in channels)
    key = next((name for name in along if fields.get(name, 0) is not None), None)
    own = _own_axis(shape, fields.get(key), sizes) if key and shape else None
    outer = shape if own is None else (*shape[:own], *shape[own + 1 :])
    full = (*outer, 1 if own is None else shape[own])

    def column(name: str, value: Any) -> NDArray[Any]:
        if not isinstance(value, np.ndarray):
            return _repeated(value, math.prod(full))
        if own is not None and value.shape == shape:
            value = np.moveaxis(value, own, -1)
        elif own is None or (value.shape == outer and name not in along):
            value = value[..., None]
        return np.broadcast_to(value, full).flatten()

    *places, points = (place.ravel() for place in np.indices(full))
    if sizes != outer:
        suffixes = [""] if len(outer) == 1 else [f"_{i}" for i in range(len(outer))]
        channels = [((f"channel{s}",), range(n)) for s, n in zip(suffixes, outer, strict=True)]
    levels = {}
    for (titles, names), place in zip(channels, places, strict=True):
        for level, title in enumerate(titles):
            parts = [name[level] for name in names] if len(titles) > 1 else names
            levels[title] = np.fromiter(parts, object, len(parts))[place]
    columns = {n: column(n, v) for n, v in fields.items() if v is not None or n not in along}
    index = [*levels, *(name for name in _ALWAYS if fields.get(name) is not None)]
    if key is not None:
        columns.setdefault(key, points)
        index.append(key)
    return Flat(columns | levels, list(dict.fromkeys(index)))


def _repeated(value: Any, count: int) -> NDArray[Any]:
    if isinstance(value, int | float | np.number):
        return np.full(count, value)
    column = np.empty(count, object)
    column.fill(value)
    return column


def _own_axis(shape: tuple[int, ...], key: Any, channels: tuple[int, ...]) -> int:
    """Where the windows or frequencies lie: where their field varies, or else as late as fits."""
    axes = list(reversed(range(len(shape))))
    if np.shape(key) == shape:
        axes = [i for i in axes if np.diff(key, axis=i).any()] or sorted(
            axes, key=shape.__getitem__
        )
    elif np.ndim(key) == 1:
        axes = [i for i in axes if shape[i] == len(key)]
    return next((i for i in axes if (*shape[:i], *shape[i + 1 :]) == channels), axes[0])


def frame_of(flats: Iterable[Flat]) -> Any:
    pandas = require("pandas", extra="pandas", purpose="to_pandas")
    parts = list(flats)
    if not parts:
        return pandas.DataFrame()
    tables = [pandas.DataFrame(part.columns) for part in parts]
    table = pandas.concat(tables, ignore_index=True).infer_objects()
    differing = [n for n in _WHERE_THEY_DIFFER if n in table and table[n].nunique(dropna=False) > 1]
    if "weighting" in differing:
        table["weighting"] = table["weighting"].fillna("none")
    longest_first = sorted((part.levels for part in parts), key=len, reverse=True)
    index = list(dict.fromkeys([*differing, *(name for names in longest_first for name in names)]))
    if len(parts) > 1 and (not index or table.duplicated(index).any()):
        table["result"] = np.repeat(np.arange(len(parts)), [len(one) for one in tables])
        index.insert(0, "result")
    return table.set_index(index) if index else table
