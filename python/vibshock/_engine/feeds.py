"""The core's feeds, which turn a source's chunks into the signals that are analysed."""

from collections.abc import Sequence
from typing import Protocol

from vibshock import _core
from vibshock._base.settings import Settings
from vibshock._engine.sources import Source
from vibshock._filters.weighting import NO_FILTER, Filter


class Stretch(Protocol):
    """The frames of a source that passes run over."""

    source: Source
    settings: Settings
    start: int
    frames: int

    def part(self, offset: int, frames: int) -> "Stretch": ...
    def means(self, *, omit: bool) -> list[float]: ...


def make_feed(
    channels: int,
    settings: Settings,
    filter: Filter = NO_FILTER,
    levels: Sequence[float] = (),
    means: Sequence[float] = (),
    *,
    source: Source | None = None,
) -> _core.Feed:
    """A source adds its gains and full scales."""
    gains, full_scales = ((), ()) if source is None else (source.gains, source.full_scales)
    return _core.Feed(
        channels, filter.sections, levels, means, gains, full_scales, settings.axes, settings.vector
    )


def open_feeds(
    stretch: Stretch, filters: Sequence[Filter], *, per_window: bool
) -> list[_core.Feed]:
    source, settings = stretch.source, stretch.settings
    lead_in = min(max(filter.lead_in for filter in filters), stretch.frames)
    levels = stretch.part(0, lead_in).means(omit=False) if lead_in else []
    means: list[float] = []
    feeds = []
    for filter in filters:
        feed = make_feed(source.channels, settings, filter, levels, source=source)
        if settings.remove_mean and feed.passes_offset and (filter.sections or not per_window):
            means = means or stretch.means(omit=settings.omit)
            feed = make_feed(source.channels, settings, filter, levels, means, source=source)
        feeds.append(feed)
    return feeds


def frames_for_start(filters: Sequence[Filter], start: int) -> tuple[int, int]:
    """The first and the count of the frames that a pipe must hold for feeds to open at `start`."""
    return start, max(1, *(filter.lead_in for filter in filters))


def removes_mean(settings: Settings, filter: Filter, *, per_window: bool) -> bool:
    """Whether the feed needs the means. Without a filter, each window can remove its own."""
    if not settings.remove_mean:
        return False
    return make_feed(1, settings, filter).passes_offset if filter.sections else not per_window
