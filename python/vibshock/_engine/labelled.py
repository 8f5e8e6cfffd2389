"""What pandas, Polars, Arrow and xarray objects know beside their samples: time and channel names.

None of these libraries is imported: an object is known by its attributes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vibshock._base.results import Dimension
from vibshock._engine.time_columns import Column, sample_rate_of


class Labelled(NamedTuple):
    """An input taken apart."""

    samples: Any
    axis: int | str | None
    channels: tuple[Dimension, ...] = ()
    name: Any = None  # of a single signal
    times: Sequence[Column] = ()
    left_out: Sequence[Column] = ()  # the channels that turned out to be time

    def sample_rate(self) -> float | None:
        """Reads all the times, and warns where they are uneven."""
        return sample_rate_of(self.times)


def take_apart(a: Any, axis: int | str | None) -> Labelled:
    if hasattr(a, "data_vars"):
        return _of_dataset(a, axis)
    if hasattr(a, "dims") and hasattr(a, "coords"):
        return _of_data_array(a, axis)
    if hasattr(a, "iloc") and not hasattr(a, "__dask_graph__"):
        return _of_pandas(a, axis)
    if hasattr(a, "get_columns"):
        return _of_columns(a, [Column(one.name, one) for one in a.get_columns()], axis)
    if hasattr(a, "column_names") and hasattr(a, "schema"):
        columns = map(Column, a.column_names, map(_ArrowValues, a.columns))
        return _of_columns(a, list(columns), axis)
    return Labelled(a, axis)


def _of_pandas(a: Any, axis: int | str | None) -> Labelled:
    if a.ndim == 2 and axis in (1, -1, "columns"):
        return Labelled(a, 1, (_dimension(a.index),), times=_index_times(a.columns, None))
    times = _index_times(a.index, axis)
    if a.ndim == 1:
        return Labelled(a, _rows_axis(axis, times), name=a.name, times=times)
    columns = [Column(name, values) for name, values in a.items()]
    kept, time_columns = _sort_out(columns, axis)
    times = [*times, *time_columns]
    signals = a if len(kept) == len(columns) else a.iloc[:, kept]
    return Labelled(
        signals,
        _rows_axis(axis, times),
        (_dimension(signals.columns),),
        times=times,
        left_out=time_columns,
    )


def _of_columns(a: Any, columns: Sequence[Column], axis: int | str | None) -> Labelled:
    """A table of Polars or Arrow, which has no index."""
    if axis in (1, -1):
        return Labelled(a, axis)
    kept, times = _sort_out(columns, axis)
    signals = a.select(kept) if hasattr(a, "column_names") else a[:, kept]
    names = [columns[place].name for place in kept]
    return Labelled(
        signals, _rows_axis(axis, times), ((("channel",), names),), times=times, left_out=times
    )


class _ArrowValues:
    """Gives a column of Arrow the `dtype` and the slices of an array."""

    def __init__(self, column: Any) -> None:
        self._column = column
        self.dtype = self[:0].dtype

    def __len__(self) -> int:
        return len(self._column)

    def __getitem__(self, span: slice) -> Any:
        return np.asarray(self._column[span])


def _rows_axis(axis: int | str | None, times: Sequence[Column]) -> int:
    if not isinstance(axis, str):
        return axis or 0
    if axis != "index" and not times:
        raise ValueError(f"axis={axis!r} names neither the index nor a column")
    return 0


def _index_times(index: Any, axis: int | str | None) -> list[Column]:
    levels = [Column(name, index.get_level_values(i)) for i, name in enumerate(index.names)]
    if isinstance(axis, str) and axis != "index":
        return [level for level in levels if level.name == axis]
    # Series(a, index=t) gives its times no name.
    return [c for c in levels if c.is_time() or (c.name is None and c.values.dtype.kind == "f")]


def _dimension(index: Any, name: Any = "channel") -> Dimension:
    if index.nlevels == 1:
        return (name,), index.tolist()
    return tuple(own or f"{name}_{i}" for i, own in enumerate(index.names)), index.tolist()


def _sort_out(columns: Sequence[Column], axis: int | str | None) -> tuple[list[int], list[Column]]:
    """The places of the signals, and the columns that may give the sample rate."""
    # A call with a number for `axis` may count on the positions.
    by_position = axis is not None and not isinstance(axis, str)
    kept, times = [], []
    for place, column in enumerate(columns):
        if (isinstance(axis, str) and column.name == axis) or column.is_time():
            times.append(column)
        elif by_position or not column.is_counter():
            column.refuse_text()
            kept.append(place)
    if columns and not kept:
        raise ValueError("there is no signal: every column holds time or counts the samples")
    return kept, [column for column in times if column.name == axis] or times


def _of_dataset(dataset: Any, axis: int | str | None) -> Labelled:
    variables = dataset.data_vars.items()
    times = [name for name, one in variables if one.ndim == 1 and _coordinate(one).is_time()]
    dataset = dataset.set_coords(times)
    if len({frozenset(one.dims) for one in dataset.data_vars.values()}) != 1:
        raise ValueError(
            f"the variables of a Dataset need the same dimensions, got {list(dataset.data_vars)}: "
            "choose the signals, as in dataset[['x', 'y']]"
        )
    name = "variable" if "channel" in dataset.dims else "channel"
    return _of_data_array(dataset.to_array(name).transpose(..., name), axis)


def _of_data_array(a: Any, axis: int | str | None) -> Labelled:
    if not a.ndim or not (axis is None or isinstance(axis, str) or -a.ndim <= axis < a.ndim):
        return Labelled(a, axis)  # refused as any array is
    along = _time_dimension(a, axis)
    coordinates = [_coordinate(one) for one in a.coords.values() if one.dims == (along,)]
    times = [one for one in coordinates if one.is_time()]
    times = [one for one in times if one.name == axis] or times
    others = [name for name in a.dims if name != along]
    time_columns: list[Column] = []
    if len(others) == 1 and others[0] in a.indexes and a.size:
        names = a.indexes[others[0]].tolist()
        columns = [Column(name, a.isel({others[0]: i})) for i, name in enumerate(names)]
        kept, time_columns = _sort_out(columns, axis)
        times += time_columns
        a = a if len(kept) == len(names) else a.isel({others[0]: kept})
    channels = tuple(_dimension(a.get_index(name), name) for name in others)
    return Labelled(a, a.dims.index(along), channels, a.name, times, time_columns)


def _coordinate(values: Any) -> Column:
    return Column(values.name, values, values.attrs.get("units"))


def _time_dimension(a: Any, axis: int | str | None) -> Any:
    if isinstance(axis, str):
        if axis in a.dims:
            return axis
        if axis in a.coords and a.coords[axis].ndim == 1:
            return a.coords[axis].dims[0]
        raise ValueError(f"axis={axis!r} is not among the dimensions {a.dims}")
    if axis is not None or a.ndim == 1:
        return a.dims[axis or 0]
    vectors = [*(a[name] for name in a.dims), *(c for c in a.coords.values() if c.ndim == 1)]
    timed = {one.dims[0] for one in vectors if _coordinate(one).is_time()}
    if len(timed) != 1:
        raise ValueError(
            f"an array with the dimensions {a.dims} needs axis: name the one that is time, "
            f"as in axis={a.dims[a.shape.index(max(a.shape))]!r}"
        )
    return timed.pop()
