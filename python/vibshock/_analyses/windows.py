"""Metrics over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock import _core
from vibshock._analyses.metrics import HARMONIC_THRESHOLD, metrics_settings
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Metrics, Table, WindowMetrics, columns_of
from vibshock._base.settings import NanPolicy, Settings, count_of
from vibshock._engine.inputs import as_source, is_dask
from vibshock._engine.passes import Passes
from vibshock._engine.sources import ArraySource, Chunk, LazySource, Source
from vibshock._filters.weighting import Filter, Quantity, Weighting, filter_for

_COLUMNS = len(Metrics._fields)
_LONGEST_HELD = 1 << 22  # samples; a longer window is read several times instead of being held


def analyze_windows(
    a: ArrayLike,
    window: int,
    hop: int | None = None,
    *,
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    sample_rate: float | None = None,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    axis: int | None = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> WindowMetrics:
    """Every metric, exact, of each whole window of `window` samples, `hop` samples apart.

    `hop` defaults to `window`, and the other options are those of `analyze`. In the result's
    arrays, windows take the place of time. A filter runs through the whole signal. `remove_mean`
    subtracts each window's own mean, or ahead of a filter that of the whole signal.
    """
    settings = metrics_settings(threshold, k, nan_policy, threads, remove_mean, vector)
    filter = filter_for(weighting, quantity, sample_rate)
    source = as_source(a, axis, vector=vector)
    window, hop = window_sizes(window, hop, source.frames)
    try:
        table = _measure(source, settings, filter, window, hop)
    except NonFiniteSample as error:
        raise source.refusal(error, omit=settings.omit) from None
    rows = table.reshape(-1, *(() if vector else source.shape), _COLUMNS)
    return window_result(rows, hop, 0 if vector else source.axis, sample_rate)


def window_sizes(window: int, hop: int | None, frames: int) -> tuple[int, int]:
    window = count_of("window", window)
    if window > frames:
        raise ValueError(f"the window ({window} samples) is longer than the signal ({frames})")
    return window, window if hop is None else min(count_of("hop", hop), frames)


def window_result(rows: Table, hop: int, axis: int, sample_rate: float | None) -> WindowMetrics:
    """From rows in the shape (windows, *channels, fields), with the windows moved to `axis`."""
    rows = np.moveaxis(rows, 0, axis)
    starts = hop * np.indices(rows.shape[:-1])[axis]
    return WindowMetrics(**window_fields(rows, starts, sample_rate))


def window_fields(rows: Table, starts: NDArray[Any], sample_rate: float | None) -> dict[str, Any]:
    return columns_of(Metrics, rows) | {
        "start_sample": starts.astype(np.int64),
        "start_time": None if sample_rate is None else starts / float(sample_rate),
    }


def _measure(source: Source, settings: Settings, filter: Filter, window: int, hop: int) -> Table:
    if isinstance(source, ArraySource) and not filter.sections:
        return _core.analyze_windows(
            settings.query(),
            [source.array],
            settings.threads,
            settings.remove_mean,
            settings.vector,
            window,
            hop,
        )
    if isinstance(source, LazySource) and is_dask(source.data):
        from vibshock._engine.dask import measure_windows

        return measure_windows(source, settings, filter, window, hop)
    return stream_windows(Passes(source, settings), [filter], window, hop)[0][0]


class WindowCollector:
    """Gathers the windows of one pass."""

    def __init__(
        self, settings: Settings, filter: Filter, feed: _core.Feed, window: int, hop: int
    ) -> None:
        own_means = settings.remove_mean and not filter.sections
        self.stream = _core.WindowStream(settings.query(), feed, own_means, window, hop)
        self._outputs = feed.outputs
        self._tables: list[Table] = []

    def add(self, chunk: Chunk, threads: int, /) -> None:
        self._tables.append(self.stream.add(chunk, threads))

    def take(self) -> Table:
        """The windows since the last call, in the shape (windows, outputs, fields)."""
        tables, self._tables = self._tables, []
        return np.concatenate(tables).reshape(-1, self._outputs, _COLUMNS)


class _Skipper:
    def __init__(self, feed: _core.Feed) -> None:
        self.add = feed.skip


def can_hold(passes: Passes, filters: Sequence[Filter], window: int) -> bool:
    return window * passes.source.channels * len(filters) <= _LONGEST_HELD


def stream_windows(
    passes: Passes, filters: Sequence[Filter], window: int, hop: int
) -> tuple[list[Table], list[int]]:
    """A table (windows, outputs, fields) per filter, and each channel's longest clipped run."""
    feeds = passes.feeds(filters, per_window=True)
    if not can_hold(passes, filters, window):
        return _long_windows(passes, filters, feeds, window, hop)
    collectors = [
        WindowCollector(passes.settings, filter, feed, window, hop)
        for filter, feed in zip(filters, feeds, strict=True)
    ]
    passes.run(collectors)
    tables = [collector.take() for collector in collectors]
    return tables, collectors[0].stream.feed.longest_clipped_runs


def _long_windows(
    passes: Passes, filters: Sequence[Filter], feeds: list[_core.Feed], window: int, hop: int
) -> tuple[list[Table], list[int]]:
    query = passes.settings.query()
    rows, runs = [], []
    for start in range(0, passes.frames - window + 1, hop):
        part = passes.part(start, window)
        if start and any(filter.sections for filter in filters):
            passes.part(start - hop, hop).run([_Skipper(feed) for feed in feeds])
        for index, filter in enumerate(filters):
            if not filter.sections:
                feeds[index] = part.feeds([filter])[0]
                feeds[index].seek(start)
        analyses = part.analyze(query, feeds)
        rows.append([analysis.table(query)[:, :_COLUMNS] for analysis in analyses])
        runs.append(analyses[0].feed.longest_clipped_runs)
    return list(np.stack(rows, axis=1)), np.max(runs, axis=0).tolist()
