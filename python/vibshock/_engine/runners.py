"""Who runs the passes over a source: the core alone, a Dask scheduler, or a loop over chunks.

An analysis asks `measure` or `measure_windows`, or hands consumers to `Passes`, which reads any
source. It never asks what kind of source it has.
"""

from collections.abc import Callable
from typing import NamedTuple

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Table
from vibshock._base.settings import Settings
from vibshock._engine.passes import Passes
from vibshock._engine.sources import ArraySource, DaskSource, Source
from vibshock._engine.windows import stream_windows
from vibshock._filters.weighting import NO_FILTER, Filter, warn_if_too_short


def measure(source: Source, settings: Settings, filter: Filter = NO_FILTER) -> Table:
    """The core's rows, in the shape of the channels."""
    try:
        table = _runner_for(source).table(source, settings, filter)
    except NonFiniteSample as error:
        raise source.refusal(error, omit=settings.omit) from None
    if settings.omit and not table[:, -1].all():
        raise ValueError("the input is empty once its NaN and infinite samples are left out")
    return table.reshape(*source.shape, -1) if source.shape and settings.axes else table[0]


def measure_windows(
    source: Source, settings: Settings, filter: Filter, window: int, hop: int
) -> Table:
    """The fields of Metrics, for each output of each window in turn."""
    try:
        return _runner_for(source).windows(source, settings, filter, window, hop)
    except NonFiniteSample as error:
        raise source.refusal(error, omit=settings.omit) from None


class _Runner(NamedTuple):
    table: Callable[..., Table]
    windows: Callable[..., Table]


def _runner_for(source: Source) -> _Runner:
    if isinstance(source, ArraySource):
        return _IN_MEMORY
    if isinstance(source, DaskSource):
        from vibshock._engine import dask

        return _Runner(dask.measure, dask.measure_windows)
    return _BY_CHUNK


def _table_by_chunk(source: Source, settings: Settings, filter: Filter) -> Table:
    return Passes(source, settings).table(filter)


def _windows_by_chunk(
    source: Source, settings: Settings, filter: Filter, window: int, hop: int
) -> Table:
    return stream_windows(Passes(source, settings), [filter], window, hop)[0][0]


def _table_in_memory(source: ArraySource, settings: Settings, filter: Filter) -> Table:
    if filter.sections:
        warn_if_too_short(filter, source.frames)
    return _core.analyze(
        settings.query(),
        [source.array],
        settings.threads,
        settings.remove_mean,
        settings.vector,
        filter.sections,
        filter.lead_in,
    )


def _windows_in_memory(
    source: ArraySource, settings: Settings, filter: Filter, window: int, hop: int
) -> Table:
    if filter.sections:  # it runs through the whole signal, so the windows depend on each other
        return _windows_by_chunk(source, settings, filter, window, hop)
    return _core.analyze_windows(
        settings.query(),
        [source.array],
        settings.threads,
        settings.remove_mean,
        settings.vector,
        window,
        hop,
    )


_BY_CHUNK = _Runner(_table_by_chunk, _windows_by_chunk)
_IN_MEMORY = _Runner(_table_in_memory, _windows_in_memory)
