"""Analyses Dask arrays on the current scheduler. Plans go to the chunks, and tallies come back."""

from vibshock._engine.dask.gather import gather
from vibshock._engine.dask.operations import analyze_groups, measure_activity, shock_runs
from vibshock._engine.dask.passes import measure
from vibshock._engine.dask.segments import bridged, excluding
from vibshock._engine.dask.windows import measure_windows

__all__ = [
    "analyze_groups",
    "bridged",
    "excluding",
    "gather",
    "measure",
    "measure_activity",
    "measure_windows",
    "shock_runs",
]
