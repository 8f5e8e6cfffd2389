"""Where the filter starts for each group of a Dask array's channels."""

from collections.abc import Sequence
from typing import NamedTuple

from vibshock._base.settings import Settings
from vibshock._engine.dask.grid import Grid
from vibshock._engine.passes import Passes
from vibshock._filters.weighting import Filter


class Start(NamedTuple):
    levels: Sequence[float] = ()
    state: Sequence[float] = ()


def starts_of(grid: Grid, settings: Settings, filter: Filter) -> list[Start]:
    if not filter.sections:
        return [Start()] * len(grid.groups)
    lead_in = Passes(grid.source, settings, 0, min(filter.lead_in, grid.source.frames))
    levels = lead_in.means(omit=False)
    return [Start([levels[channel] for channel in group.channels]) for group in grid.groups]
