"""The VSI and VSL per window, for the plot over time."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from vibshock import _core
from vibshock._analyses.windows import window_sizes
from vibshock._base.checks import in_samples
from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats
from vibshock._engine.activity import Spans
from vibshock._engine.passes import Passes
from vibshock._engine.windows import (
    WindowCollector,
    can_hold,
    check_room,
    emit_windows,
    window_count,
)
from vibshock._filters.weighting import Filter

_FEWEST_WINDOWS, _MOST_WINDOWS = 10, 3600
_SHORTEST_WINDOW = 16  # samples
_LIMIT = 10_000_000  # windows; they take 320 MB, and a plot can show only some thousands


class Clock(NamedTuple):
    """Time is in seconds from the source's first sample, or in samples without a rate."""

    sample_rate: float | None
    start: int
    frames: int

    def span(self, samples: float) -> float:
        return samples / (self.sample_rate or 1)

    def at(self, positions: Floats) -> Floats:
        return (self.start + positions) / (self.sample_rate or 1)


class Windows(NamedTuple):
    length: int | None  # None where each is an operation
    middles: Floats  # in samples
    vsi_energy: Floats
    vsl_energy: Floats
    vsi_wms: Floats
    vsl_wms: Floats


_NAMES = Windows._fields[2:]
_KEPT = [Metrics._fields.index(name) for name in _NAMES]


def windows_for(clock: Clock, window: float | None, hop: float | None) -> tuple[int, int]:
    """The samples in a window and in a hop. A window lasts 1 s if that gives 10 to 3,600."""
    if window is not None:
        length = in_samples("window", window, clock.sample_rate)
    else:
        duration = clock.span(clock.frames)
        span = float(math.ceil(duration / _MOST_WINDOWS))
        if clock.sample_rate is None or duration < _FEWEST_WINDOWS:
            span = 10.0 ** math.floor(math.log10(duration / _FEWEST_WINDOWS))
        length = min(max(round(span / clock.span(1)), _SHORTEST_WINDOW), clock.frames)
    step = None if hop is None else in_samples("hop", hop, clock.sample_rate)
    return window_sizes(length, step, clock.frames)


def check_count(passes: Passes, filters: Sequence[Filter], sizes: tuple[int, int]) -> None:
    outputs = passes.source.channels * passes.settings.axes + passes.settings.vector
    windows = window_count(passes.frames, *sizes) * outputs * len(filters)
    if windows > _LIMIT:
        raise ValueError(
            f"{windows:,} windows over all channels are too many to plot: the limit is {_LIMIT:,}. "
            "Choose a longer window or hop, or a part of the signal"
        )
    check_room(windows, 1)


class Windower:
    """The windows of each filter, from a shared pass if one window fits in memory."""

    def __init__(
        self,
        passes: Passes,
        filters: Sequence[Filter],
        feeds: Sequence[_core.Feed],
        sizes: tuple[int, int] | None,
    ) -> None:
        self._passes = passes
        self._filters = filters
        self._sizes = sizes
        self._pieces: list[list[Floats]] = [[] for _ in filters]
        self.collectors: list[WindowCollector] = []
        if sizes is None:
            return
        if can_hold(passes, filters, sizes[0]):
            for number, (filter, feed) in enumerate(zip(filters, feeds, strict=True)):
                own = feed.copy() if filter.sections else passes.feeds([filter], per_window=True)[0]
                sink = partial(self._keep, number)
                self.collectors.append(WindowCollector(passes.settings, filter, own, *sizes, sink))

    def _keep(self, number: int, table: Floats) -> None:
        self._pieces[number].append(table[..., _KEPT])

    def finish(self) -> None:
        """Once the collectors have had their pass. Windows too long to hold get their own now."""
        if self._sizes is not None and not self.collectors:
            emit_windows(self._passes, self._filters, *self._sizes, self._keep)
        self.collectors = []  # each holds a window of samples

    def windows(self, number: int, output: int) -> Windows | None:
        """Of that filter, after `finish`."""
        if self._sizes is None:
            return None
        rows = np.concatenate([piece[:, output] for piece in self._pieces[number]])
        length, hop = self._sizes
        return Windows(length, np.arange(len(rows), dtype=np.float64) * hop + length / 2, *rows.T)


def joined(parts: Sequence[Windows | None], spans: Spans, each: Metrics) -> Windows:
    """Those of each operation, with a NaN that breaks the line between them.

    Where most operations are shorter than a window, `each` of them stands for itself.
    """
    found = [(part, start) for part, start in zip(parts, spans[:, 0], strict=True) if part]
    if 2 * len(found) <= len(spans):
        return Windows(None, spans.mean(axis=1), *(getattr(each, name) for name in _NAMES))
    tables = []
    for part, start in found:
        table = np.column_stack([start + part.middles, *part[2:]])
        tables += [table, np.array([[table[-1, 0], *[np.nan] * len(_NAMES)]])]
    return Windows(found[0][0].length, *np.concatenate(tables).T)
