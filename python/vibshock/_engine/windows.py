"""The metrics of windows, from passes over a source."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from vibshock import _core
from vibshock._base.build_info import memory_limit
from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats
from vibshock._base.settings import Settings
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Chunk
from vibshock._filters.weighting import Filter

Sink: TypeAlias = Callable[[int, Floats], None]
"""Takes a filter's number and its next windows, in the shape (windows, outputs, fields)."""

_COLUMNS = len(Metrics._fields)
_LONGEST_HELD = 1 << 22  # samples; a longer window is read several times instead of being held
_ROWS_AT_ONCE = 1 << 16
_BYTES_PER_ROW = 330  # at the peak: in pieces, joined, and as the columns of a result
_ALWAYS_FITS = 1 << 25  # bytes


class WindowCollector:
    """Gathers the windows of one pass, or hands them to a `sink` as they end.

    Tables have the shape (windows, outputs, fields).
    """

    def __init__(
        self,
        settings: Settings,
        filter: Filter,
        feed: _core.Feed,
        window: int,
        hop: int,
        sink: Callable[[Floats], None] | None = None,
    ) -> None:
        if (needed := 8 * window * feed.outputs) > _ALWAYS_FITS and needed > memory_limit():
            raise ValueError(
                f"a window of {window:,} samples takes {needed / 1e9:.3g} GB to hold, and the "
                f"limit is this process's {memory_limit() / 1e9:.3g} GB: choose a shorter window"
            )
        own_means = settings.remove_mean and not filter.sections
        self.stream = _core.WindowStream(settings.query(), feed, own_means, window, hop)
        self._outputs = feed.outputs
        self._tables: list[Floats] = []
        self._sink = sink or self._tables.append
        step = max(_ROWS_AT_ONCE // feed.outputs, 1) * hop
        self._step = step - step % _core.TASK_FRAMES or step  # whole tasks keep a filter's bits

    def add(self, chunk: Chunk, threads: int, /) -> None:
        for start in range(0, chunk[0].shape[-1], self._step):
            piece = [array[..., start : start + self._step] for array in chunk]
            if len(rows := self.stream.add(piece, threads)):
                self._sink(rows.reshape(-1, self._outputs, _COLUMNS))

    def take(self) -> Floats:
        """The windows since the last call."""
        table = np.concatenate([np.empty((0, self._outputs, _COLUMNS)), *self._tables])
        self._tables.clear()
        return table


class _Skipper:
    def __init__(self, feed: _core.Feed) -> None:
        self.add = feed.skip


def can_hold(passes: Passes, filters: Sequence[Filter], window: int) -> bool:
    return window * passes.source.channels * len(filters) <= _LONGEST_HELD


def window_count(frames: int, window: int, hop: int) -> int:
    return max((frames - window) // hop + 1, 0)


def check_room(windows: int, outputs: int, filters: int = 1) -> None:
    """Refuses results that this process's memory could not hold."""
    rows = windows * outputs * filters
    if rows * _BYTES_PER_ROW > _ALWAYS_FITS and rows > (most := memory_limit() // _BYTES_PER_ROW):
        raise ValueError(
            f"{rows:,} windows over all channels do not fit in memory: the limit is {most:,} in "
            f"this process's {memory_limit() / 1e9:.3g} GB. Choose a longer window or hop, or a "
            "part of the signal; vibshock analyze --csv writes them without holding them"
        )


def stream_windows(
    passes: Passes, filters: Sequence[Filter], window: int, hop: int
) -> list[Floats]:
    """A table (windows, outputs, fields) per filter."""
    settings = passes.settings
    outputs = passes.source.channels * settings.axes + settings.vector
    check_room(window_count(passes.frames, window, hop), outputs, len(filters))
    pieces: list[list[Floats]] = [[] for _ in filters]
    emit_windows(passes, filters, window, hop, lambda n, table: pieces[n].append(table))
    return [np.concatenate(own) for own in pieces]


def emit_windows(
    passes: Passes, filters: Sequence[Filter], window: int, hop: int, sink: Sink
) -> None:
    """In bounded memory."""
    feeds = passes.feeds(filters, per_window=True)
    if not can_hold(passes, filters, window):
        _long_windows(passes, filters, feeds, window, hop, sink)
        return
    collectors = [
        WindowCollector(passes.settings, filter, feed, window, hop, partial(sink, number))
        for number, (filter, feed) in enumerate(zip(filters, feeds, strict=True))
    ]
    passes.run(collectors)


def _long_windows(
    passes: Passes,
    filters: Sequence[Filter],
    feeds: list[_core.Feed],
    window: int,
    hop: int,
    sink: Sink,
) -> None:
    query = passes.settings.query()
    for start in range(0, passes.frames - window + 1, hop):
        part = passes.part(start, window)
        if start and any(filter.sections for filter in filters):
            passes.part(start - hop, hop).run([_Skipper(feed) for feed in feeds])
        for index, filter in enumerate(filters):
            if not filter.sections:
                feeds[index] = part.feeds([filter])[0]
                feeds[index].seek(start)
        analyses = part.analyze(query, feeds)
        for number, analysis in enumerate(analyses):
            sink(number, analysis.table(query)[None, :, :_COLUMNS])
