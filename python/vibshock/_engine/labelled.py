"""What pandas, Polars, Arrow and xarray objects know beside their samples: time and channel names.

None of these libraries is imported: an object is known by its attributes.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.results import Dimension
from vibshock._base.wording import named
from vibshock._engine.time_columns import Column, Roles, is_named_as_axis
from vibshock.io.meaning.metadata.statements import range_indexes

_AXES = 3  # of a sensor


class Labelled(NamedTuple):
    """An input taken apart."""

    samples: Any
    axis: int | str | None
    channels: tuple[Dimension, ...] = ()
    name: Any = None  # of a single signal
    roles: Roles | None = None
    left_out: Sequence[Column] = ()  # the channels that turned out to be time

    def sample_rate(self) -> float | None:
        """Reads all the times, and warns where they are uneven."""
        return self.roles.sample_rate() if self.roles else None


class _Frame(NamedTuple):
    """A table of any library."""

    columns: list[Column]
    indexes: list[Column]
    select: Callable[[list[int]], Any]
    is_in_memory: bool = True


def take_apart(a: Any, axis: int | str | None, *, vector: bool = False) -> Labelled:
    if hasattr(a, "data_vars"):
        a = _as_data_array(a)
    if hasattr(a, "dims") and hasattr(a, "coords"):
        return _of_data_array(a, axis, vector)
    is_pandas = hasattr(a, "iloc") and not hasattr(a, "__dask_graph__")
    if is_pandas and a.ndim == 2 and axis in (1, -1, "columns"):
        return Labelled(a, 1, (_dimension(a.index),), roles=Roles([], _levels(a.columns)))
    if (axis in (1, -1) and not is_pandas) or (frame := _frame(a)) is None:
        return Labelled(a, axis)
    roles, kept = _sort_out(frame, axis, vector)
    if isinstance(axis, str) and axis != "index" and not roles.has_axis:
        raise ValueError(f"axis={axis!r} names neither the index nor a column")
    along = 0 if isinstance(axis, str) else axis or 0
    if is_pandas and a.ndim == 1:
        return Labelled(a, along, name=a.name, roles=roles)
    signals = a if len(kept) == len(frame.columns) else frame.select(kept)
    names = [frame.columns[place].name for place in kept]
    channels = _dimension(signals.columns) if is_pandas else (("channel",), names)
    return Labelled(
        signals, along, (channels,), None, roles, [frame.columns[n] for n in roles.times]
    )


def _frame(a: Any) -> _Frame | None:
    if hasattr(a, "iloc") and not hasattr(a, "__dask_graph__"):
        columns = [Column(*item) for item in a.items()] if a.ndim == 2 else []
        return _Frame(columns, _levels(a.index), lambda kept: a.iloc[:, kept])
    if hasattr(a, "get_columns"):
        return _Frame(
            [Column(one.name, one) for one in a.get_columns()], [], lambda kept: a[:, kept]
        )
    if hasattr(a, "column_names") and hasattr(a, "schema"):
        pandas = a.schema.pandas_metadata or {}
        ranges = (
            Column(name, np.arange(r.start, r.stop, r.step))
            for name, r in range_indexes(pandas, len(a))
        )
        columns = list(map(Column, a.column_names, a.columns))
        for column in columns:
            column.was_index = column.name in pandas.get("index_columns", ())
        return _Frame(columns, list(ranges), a.select)
    return None


def _levels(index: Any) -> list[Column]:
    """Without the one that pandas makes up."""
    if index.name is None and hasattr(index, "step"):
        return []
    return [Column(name, index.get_level_values(n)) for n, name in enumerate(index.names)]


def _sort_out(frame: _Frame, axis: int | str | None, vector: bool) -> tuple[Roles, list[int]]:
    """With the places of the signals. What is only likely to be none keeps its own result."""
    roles = Roles(frame.columns, frame.indexes, axis, peeks=frame.is_in_memory)
    # A call with a number for `axis` may count on the positions.
    by_position = axis is not None and not isinstance(axis, str) and not vector
    gone = {*roles.times, *(() if by_position else roles.counters)}
    kept = [place for place in range(len(frame.columns)) if place not in gone]
    if frame.columns and not kept:
        raise ValueError("there is no signal: every column holds time or counts the samples")
    if vector and (flags := roles.flags):
        kept = [place for place in kept if place not in flags] or kept
    doubts = [place for place in (*roles.counters, *roles.rising) if place in kept]
    if doubts:
        is_spare = vector and len(kept) - len(doubts) >= _AXES
        kept = [place for place in kept if not (is_spare and place in doubts)]
        warn(
            f"{named(frame.columns[place].name for place in doubts)} looks like time or a counter, "
            f"and {'is left out of the vector' if is_spare else 'is analysed as a signal'}; give "
            "its name as axis if it is time, or choose the signals, as in frame[['x', 'y']]"
        )
    return roles, kept


def stream_signals(block: Any, channels: int, known: dict[Any, list[int]]) -> Any:
    """A block of a stream without its columns beyond `channels`, if those are no signals.

    Blocks may be short, so what the first one shows holds for all that have its column names.
    """
    if hasattr(block, "data_vars"):
        block = block.reset_coords(drop=True).to_dataframe()
    is_array = hasattr(block, "dims") and block.ndim == 2
    frame = _frame_along(block, block.dims[0]) if is_array else _frame(block)
    if frame is None or not frame.columns:
        return block
    names = tuple(column.name for column in frame.columns)
    if (kept := known.get(names)) is None:
        roles, kept = Roles(frame.columns), list(range(len(names)))
        by_name = [
            n for n, one in enumerate(frame.columns) if one.label and is_named_as_axis(one.label)
        ]
        certain = roles.times + roles.counters
        for spare in (roles.times, roles.counters, roles.flags, roles.rising, by_name):
            kept = [place for place in kept if place not in spare or len(kept) <= channels]
        if len(kept) != channels:  # which the caller refuses
            return block
        if suspects := [names[place] for place in kept if place in certain]:
            warn(f"{named(suspects)} looks like time or a counter, and is taken as a channel")
        if len(block):
            known[names] = kept
    return block if len(kept) == len(names) else frame.select(kept)


def _dimension(index: Any, name: Any = "channel") -> Dimension:
    if index.nlevels == 1:
        return (name,), index.tolist()
    return tuple(own or f"{name}_{i}" for i, own in enumerate(index.names)), index.tolist()


def _as_data_array(dataset: Any) -> Any:
    columns = [_coordinate(one) for one in dataset.data_vars.values() if one.ndim == 1]
    is_in_memory = all(one.chunks is None for one in dataset.data_vars.values())
    dataset = dataset.set_coords(
        [columns[n].name for n in Roles(columns, peeks=is_in_memory).times]
    )
    if len({frozenset(one.dims) for one in dataset.data_vars.values()}) != 1:
        raise ValueError(
            f"the variables of a Dataset need the same dimensions, got {list(dataset.data_vars)}: "
            "choose the signals, as in dataset[['x', 'y']]"
        )
    name = "variable" if "channel" in dataset.dims else "channel"
    return dataset.to_array(name).transpose(..., name)


def _of_data_array(a: Any, axis: int | str | None, vector: bool) -> Labelled:
    if not a.ndim or not (axis is None or isinstance(axis, str) or -a.ndim <= axis < a.ndim):
        return Labelled(a, axis)  # refused as any array is
    along = _time_dimension(a, axis)
    frame = _frame_along(a, along)
    # The name of a dimension says where time runs, but not that its coordinate is time.
    is_vague = axis in a.coords and not _is_time(a.coords[axis])
    roles, kept = _sort_out(frame, None if is_vague else axis, vector)
    if len(kept) < len(frame.columns):
        a = frame.select(kept)
    channels = tuple(_dimension(a.get_index(name), name) for name in a.dims if name != along)
    times = [frame.columns[place] for place in roles.times]
    return Labelled(a, a.dims.index(along), channels, a.name, roles, times)


def _frame_along(a: Any, along: Any) -> _Frame:
    others = [name for name in a.dims if name != along]
    is_table = len(others) == 1 and others[0] in a.indexes and a.size
    names = a.indexes[others[0]].tolist() if is_table else []
    columns = [Column(name, a.variable.isel({others[0]: n})) for n, name in enumerate(names)]
    coordinates = [_coordinate(one) for one in a.coords.values() if one.dims == (along,)]
    return _Frame(columns, coordinates, lambda kept: a.isel({others[0]: kept}), a.chunks is None)


def _is_time(values: Any) -> bool:
    return values.ndim == 1 and Roles([], [_coordinate(values)], peeks=False).has_time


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
    timed = {one.dims[0] for one in vectors if _is_time(one)}
    if len(timed) != 1:
        raise ValueError(
            f"an array with the dimensions {a.dims} needs axis: name the one that is time, "
            f"as in axis={a.dims[a.shape.index(max(a.shape))]!r}"
        )
    return timed.pop()
