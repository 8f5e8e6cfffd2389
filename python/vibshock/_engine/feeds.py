"""The core's feeds, which turn a source's chunks into the signals that are analysed."""

from collections.abc import Sequence
from typing import Protocol

from vibshock import _core
from vibshock._base.settings import Settings
from vibshock._engine.sources import Source
from vibshock._filters.weighting import NO_FILTER, Filter, warn_if_too_short


class FrameRange(Protocol):
    """The frames of a source that passes run over."""

    source: Source
    settings: Settings
    start: int
    frames: int

    def part(self, offset: int, frames: int) -> "FrameRange": ...
    def run(self, consumers: Sequence[_core.RunUp]) -> None: ...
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
    """A source adds its gains."""
    gains = () if source is None else source.gains
    return _core.Feed(
        channels, filter.sections, levels, means, gains, (), settings.axes, settings.vector
    )


def open_feeds(
    passes: FrameRange, filters: Sequence[Filter], *, per_window: bool
) -> list[_core.Feed]:
    """Feeds whose filters go on from the frames ahead of the passes, as in the whole source."""
    source, settings = passes.source, passes.settings
    centred = [removes_mean(settings, filter, per_window=per_window) for filter in filters]
    means = passes.means(omit=settings.omit) if any(centred) else []
    feeds = [
        make_feed(source.channels, settings, filter, (), means if own else (), source=source)
        for filter, own in zip(filters, centred, strict=True)
    ]
    if not any(filter.sections for filter in filters):
        return feeds
    for filter in filters:
        warn_if_too_short(filter, source.frames)
    ahead = min(passes.start, max(feed.memory for feed in feeds))
    left = source.frames - passes.start
    run_ups = {
        index: _core.RunUp(feeds[index], filter.lead_in, ahead, ahead + left)
        for index, filter in enumerate(filters)
        if filter.sections
    }
    consumers = list(run_ups.values())
    if ahead:
        passes.part(-ahead, ahead).run(consumers)
    if lacking := min(max(run_up.wanted for run_up in consumers), left):
        passes.part(0, lacking).run(consumers)
    return [run_ups[i].finish() if i in run_ups else feed for i, feed in enumerate(feeds)]


def frames_for_start(filters: Sequence[Filter], start: int) -> tuple[int, int]:
    """The first and the count of the frames that a pipe must hold for feeds to open at `start`."""
    ahead = min(start, max(bare_feed(filter).memory for filter in filters))
    return start - ahead, ahead + max(1, *(filter.lead_in for filter in filters))


def removes_mean(settings: Settings, filter: Filter, *, per_window: bool) -> bool:
    """Whether the feed needs the means. Without a filter, each window can remove its own."""
    if not settings.remove_mean:
        return False
    return bare_feed(filter).passes_offset if filter.sections else not per_window


def bare_feed(filter: Filter, channels: int = 1) -> _core.Feed:
    """For what follows from the filter alone. It refuses an unstable one."""
    return make_feed(channels, Settings("moments", (), False, 0), filter)
