"""The core's feeds, which turn a source's chunks into the signals that are analysed."""

from collections.abc import Sequence

from vibshock import _core
from vibshock._base.settings import Settings
from vibshock._engine.sources import Source
from vibshock._filters.weighting import NO_FILTER, Filter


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
