"""Analyses Dask arrays on the current scheduler. Plans go to the chunks, and tallies come back."""

from vibshock._engine.dask.passes import measure
from vibshock._engine.dask.windows import measure_windows

__all__ = ["measure", "measure_windows"]
