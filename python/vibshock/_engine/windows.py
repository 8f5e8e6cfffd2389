"""The metrics of windows, from passes over a source."""

from collections.abc import Sequence

import numpy as np

from vibshock import _core
from vibshock._base.results import Metrics, Table
from vibshock._base.settings import Settings
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Chunk
from vibshock._filters.weighting import Filter

_COLUMNS = len(Metrics._fields)
_LONGEST_HELD = 1 << 22  # samples; a longer window is read several times instead of being held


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
