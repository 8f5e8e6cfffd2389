"""Who runs the passes over a source: the core alone, a Dask scheduler, or a loop over chunks.

An analysis asks a function of this module, or hands consumers to `Passes`, which reads any source
in this process. It never asks what kind of source it has.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.options import Exclude
from vibshock._base.results import Floats
from vibshock._base.settings import Settings
from vibshock._engine.feeds import bare_feed
from vibshock._engine.gaps import Excluding, excluded_spans, float_rows
from vibshock._engine.passes import Passes
from vibshock._engine.sources import ArraySource, DaskSource, Source
from vibshock._engine.windows import stream_windows
from vibshock._filters.weighting import NO_FILTER, Filter, warn_if_too_short

if TYPE_CHECKING:
    from vibshock._engine.activity import Activity
    from vibshock._engine.segments.extractor import SegmentExtractor, WholeEnergy
    from vibshock._engine.segments.groups import Finished

R = TypeVar("R")

_LONGEST_MOVED = (
    1 << 22
)  # samples that one of a cluster's tasks fetches, or frames ahead of its own


def leave_out(
    source: Source,
    settings: Settings,
    exclude: Exclude | None,
    sample_rate: float | None,
    duration: float = 0,
) -> tuple[Source, Settings]:
    """The source with NaN at the excluded times, and settings that omit them."""
    if exclude is None:
        return source, settings
    if not len(excluded := excluded_spans(exclude, sample_rate, source.frames, duration)):
        return source, settings
    if isinstance(source, DaskSource):
        source = _dask().excluding(source, excluded, omit=settings.omit)
    else:
        source = Excluding(source, excluded, omit=settings.omit)
    return source, settings._replace(omit=True)


def measure(source: Source, settings: Settings, filter: Filter = NO_FILTER) -> Floats:
    """The core's rows, in the shape of the channels."""
    table = _run(_TABLE, source, settings, filter)
    if settings.omit and not table[:, -1].all():
        raise ValueError("the input is empty once its NaN and infinite samples are left out")
    return table.reshape(*source.shape, -1) if source.shape and settings.axes else table[0]


def measure_windows(
    source: Source, settings: Settings, filter: Filter, window: int, hop: int
) -> Floats:
    """The fields of Metrics, for each output of each window in turn."""
    return _run(_WINDOWS, source, settings, filter, window, hop)


def measure_filters(passes: Passes, filters: Sequence[Filter]) -> list[Floats]:
    """The core's rows behind each filter."""
    query = passes.settings.query()
    if _is_on_workers(passes, filters):
        if not passes.settings.omit and passes.frames * passes.source.channels <= _LONGEST_MOVED:
            task = partial(_filters_in_memory, passes.settings, filters)
            with suppress(ValueError):  # a bad sample, which the other way names
                return _dask().gather(passes.source, [(task, [(0, passes.frames)])])[0]  # type: ignore[no-any-return]
        from vibshock._engine.segments.extractor import SegmentExtractor

        extractor = SegmentExtractor(passes, filters, np.array([[0, passes.frames]]))
        (table,) = analyze_groups(extractor, [[0]], _table_alone).values()
        return np.split(table, len(filters))
    analyses = passes.analyze(query, passes.feeds(filters))
    return [analysis.table(query) for analysis in analyses]


def measure_activity(
    passes: Passes, sample_rate: float, channels: Sequence[int] | None, *, is_gate: bool
) -> "Activity":
    from vibshock._engine.activity import activity_of

    if channels is not None or not _is_on_workers(passes):
        return activity_of(passes, sample_rate, channels, is_gate=is_gate)
    found: Activity = _dask().measure_activity(
        passes.source, passes.settings, sample_rate, is_gate=is_gate
    )
    return found


def watch_energy(passes: Passes, filters: Sequence[Filter]) -> "WholeEnergy | None":
    """Of the next pass, if that runs here."""
    from vibshock._engine.segments.extractor import WholeEnergy

    is_wanted = any(filter.sections for filter in filters) and not _is_on_workers(passes)
    return WholeEnergy(passes, filters) if is_wanted else None


def analyze_groups(
    extractor: "SegmentExtractor", members: Sequence[Sequence[int]], finished: "Finished[R]"
) -> dict[int, R]:
    """What `finished` makes of each group of spans that has samples, by the group's number."""
    from vibshock._engine.segments import groups

    if not _is_on_workers(extractor.passes, extractor.filters):
        return groups.analyze_groups(extractor, members, finished)
    return dict(_dask().analyze_groups(extractor.passes.source, extractor, members, finished))


def shock_runs(passes: Passes, plan: dict[str, Any]) -> Callable[[int], Any]:
    """As `_core.Survey.shocks`, of signals that need no filter, mean or vector."""
    if _is_on_workers(passes):
        found = _dask().shock_runs(passes.source, passes.settings, plan)
        return list(found).__getitem__
    survey = _core.Survey(passes.feeds([NO_FILTER])[0], **plan)
    passes.run([survey])
    return survey.shocks


def apply_to_frames(
    passes: Passes,
    channels: Sequence[int] | None,
    function: Callable[[Floats], R],
    start: int,
    stop: int,
) -> R:
    """Where a few frames lie. The function gets them in their unit, with a row per channel."""
    source = passes.source
    task = partial(_apply, function, source.gains, channels)
    if _is_on_workers(passes):
        found: R = _dask().gather(source, [(task, [(start, stop)])])[0]
        return found
    chunks = source.chunks(passes.start + start, passes.start + stop)
    return task(np.hstack([float_rows(chunk) for chunk in chunks]))


def _apply(
    function: Callable[[Floats], R],
    gains: Sequence[float],
    channels: Sequence[int] | None,
    stored: Any,
) -> R:
    rows = float_rows([stored]) * np.reshape(gains or 1.0, (-1, 1))
    return function(rows if channels is None else rows[list(channels)])


def _filters_in_memory(settings: Settings, filters: Sequence[Filter], rows: Any) -> Any:
    settings = settings._replace(threads=settings.threads or 1)
    return measure_filters(Passes(ArraySource(rows), settings), filters)


def _table_alone(number: int, table: Floats, passes: Passes) -> Floats:
    return table


def _dask() -> Any:
    from vibshock._engine import dask

    return dask


def _is_on_workers(passes: Passes, filters: Sequence[Filter] = (NO_FILTER,)) -> bool:
    source = passes.source
    is_whole = isinstance(source, DaskSource) and passes.frames == source.frames
    return is_whole and all(
        min(bare_feed(filter).memory, source.frames) <= _LONGEST_MOVED for filter in filters
    )


class _Ways(NamedTuple):
    """To answer one question."""

    in_memory: Callable[..., Floats]
    on_dask: str  # the name of a function
    by_chunk: Callable[..., Floats]


def _run(ways: _Ways, source: Source, settings: Settings, filter: Filter, *more: int) -> Floats:
    """The direct ways cannot bridge a gap, which is rare enough to be found by trying them."""
    may_bridge = settings.omit and filter.sections
    try:
        # A filter runs through the whole signal, so its windows depend on each other.
        if isinstance(source, ArraySource) and not (ways is _WINDOWS and filter.sections):
            return ways.in_memory(source, settings, filter, *more)
        if isinstance(source, DaskSource) and not (may_bridge and len(source.excluded)):
            return np.asarray(getattr(_dask(), ways.on_dask)(source, settings, filter, *more))
    except NonFiniteSample as error:
        if not may_bridge:
            raise source.refusal(error, omit=settings.omit) from None
    passes = Passes(source, settings)
    if _is_on_workers(passes, [filter]):
        rows = _dask().bridged(source, passes, filter)
        table = _run(ways, rows, settings.for_rows(), NO_FILTER, *more)
    else:
        table = ways.by_chunk(passes, filter, *more)
    if filter.request is not None:
        passes.report_gaps(filter.request[1])
    return table


def _windows_by_chunk(passes: Passes, filter: Filter, window: int, hop: int) -> Floats:
    return stream_windows(passes, [filter], window, hop)[0]


def _table_in_memory(source: ArraySource, settings: Settings, filter: Filter) -> Floats:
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
) -> Floats:
    return _core.analyze_windows(
        settings.query(),
        [source.array],
        settings.threads,
        settings.remove_mean,
        settings.vector,
        window,
        hop,
    )


_TABLE = _Ways(_table_in_memory, "measure", Passes.table)
_WINDOWS = _Ways(_windows_in_memory, "measure_windows", _windows_by_chunk)
